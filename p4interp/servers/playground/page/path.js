// Which nodes and edges of the graphs a trace passes, and at which step.

/**
 * Returns `passed`, which maps each node and edge to the first step that reaches it, and
 * `standing`, which gives for each step the node where the packet then is.
 */
export function findPath(graphs, steps) {
  const nodes = new Map(graphs.flatMap((graph) => graph.nodes.map((node) => [node.id, node])));
  const leaving = new Map([...nodes.keys()].map((id) => [id, []]));
  for (const edge of graphs.flatMap((graph) => graph.edges)) leaving.get(edge.tail).push(edge);
  const passed = new Map();
  const pass = (part, index) => passed.has(part) || passed.set(part, index);

  /** The edges from where a block stands to `goal`, through nodes that no step has named. */
  function route({ node, outcomes }, goal) {
    const taken = (edge) => edge.label.split(", ").some((label) => outcomes.includes(label));
    const all = leaving.get(node.id);
    const choices = [all.filter(taken), all.filter((edge) => edge.label === "default"), all];
    const first = node.kind === "state" ? all : (choices.find((edges) => edges.length) ?? []);
    const routes = first.map((edge) => [edge]);
    const seen = new Set();
    for (const edges of routes) {
      const head = nodes.get(edges.at(-1).head);
      if (goal(head)) return edges;
      if (seen.has(head) || !(head.kind === "call" || head.label === "for")) continue;
      seen.add(head);
      routes.push(...leaving.get(head.id).map((edge) => [...edges, edge]));
    }
    return [];
  }

  function advance(block, goal, outcomes, index) {
    const edges = block.node ? route(block, goal) : [];
    for (const edge of edges) {
      pass(edge, index);
      pass(nodes.get(edge.head), index);
    }
    return edges.length ? { ...block, node: nodes.get(edges.at(-1).head), outcomes } : block;
  }

  function visit(block, step, index) {
    const node = nodes.get(step.node);
    if (node && node !== block.node) {
      pass(node, index);
      return {
        ...advance(block, (each) => each === node, [], index),
        node,
        outcomes: outcomesOf(step),
      };
    }
    if (step.kind === "select") return advance(block, (each) => each === node, [], index);
    const isCall = step.kind === "action" || step.kind === "control";
    if (!isCall || step.depth !== block.depth + 1) return block;
    return advance(block, (each) => each.label === `${lastPart(step.name)}()`, [], index);
  }

  const running = []; // For each step, the blocks that it is inside. The innermost is last.
  steps.forEach((step, index) => {
    const blocks = [...(running[step.previous] ?? [])];
    while (step.kind !== "error" && step.kind !== "omitted" && step.depth <= blocks.at(-1)?.depth) {
      advance(blocks.pop(), (each) => each.kind === "end", [], index);
    }
    if (blocks.length) blocks.push(visit(blocks.pop(), step, index));
    if (step.kind === "parser" || step.kind === "control") {
      const node = nodes.get(`${step.name}/start`);
      if (node) pass(node, index);
      blocks.push({ depth: step.depth, node, outcomes: [] });
    }
    running.push(blocks);
  });
  return {
    passed,
    standing: running.map((blocks) => blocks.findLast((block) => block.node)?.node),
  };
}

const lastPart = (name) => name.split(".").pop();

function outcomesOf(step) {
  if (step.kind === "table") return [step.hit ? "hit" : "miss", lastPart(step.action)];
  return step.kind === "branch" ? [step.value] : [];
}
