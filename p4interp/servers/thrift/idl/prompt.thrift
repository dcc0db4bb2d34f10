// Our own service, for our simple_switch_CLI: the switch reads the commands itself.

service Prompt {
  // What the command prints.
  string answer(1: string line)
  // The commands and the program's names, for completion.
  list<string> words()
}
