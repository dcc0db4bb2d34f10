from p4interp.cli.main import main

main()
