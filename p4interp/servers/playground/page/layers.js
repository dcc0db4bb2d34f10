// Laying out a graph in layers from the top down, after Sugiyama, Tagawa and Toda.
//
// Nodes take the even layers. An edge has a box in every layer between its ends, and the first of
// those holds its label, so that nothing overlaps.

const GAP = 12;
const LAYER_GAP = 10;
const SWEEPS = 12;

/** Nodes have `id`, `width` and `height`; edges have `tail`, `head`, and the same for their label. */
export function layOut(nodes, edges) {
  const boxes = new Map(nodes.map((node) => [node.id, box(node, 0)]));
  const { order, backwards } = search(nodes, edges);
  const downwards = (edge) =>
    backwards.has(edge) ? [edge.head, edge.tail] : [edge.tail, edge.head];
  const pairs = edges.map(downwards);
  for (const id of order) {
    const above = pairs
      .filter(([, lower]) => lower === id)
      .map(([upper]) => boxes.get(upper).layer + 2);
    boxes.get(id).layer = Math.max(0, ...above);
  }
  const chains = pairs.map(([upper, lower], at) =>
    chain(boxes.get(upper), boxes.get(lower), edges[at]),
  );
  const layers = [];
  for (const each of new Set([...chains.flat(), ...boxes.values()]))
    (layers[each.layer] ??= []).push(each);
  untangle(layers);
  placeAcross(layers);
  for (const each of [...chains, ...chains]) straighten(each.slice(1, -1), layers);
  const size = { width: moveToOrigin(layers), height: placeDown(layers) };
  const routes = chains.map((each, at) => ({
    label: each[1],
    boxes: each,
    isBackwards: backwards.has(edges[at]),
  }));
  return { ...size, boxes, routes };
}

const box = (size, layer) => ({ ...size, layer, x: 0, y: 0, above: [], below: [] });

/** A depth-first search finds the edges that close loops, and an order that the others follow. */
function search(nodes, edges) {
  const order = [];
  const backwards = new Set();
  const isOpen = new Map();
  const visit = (id) => {
    if (isOpen.has(id)) return;
    isOpen.set(id, true);
    for (const edge of edges.filter((each) => each.tail === id)) {
      if (isOpen.get(edge.head)) backwards.add(edge);
      else visit(edge.head);
    }
    isOpen.set(id, false);
    order.unshift(id);
  };
  const starts = nodes.filter((node) => node.id.endsWith("/start"));
  for (const node of [...starts, ...nodes]) visit(node.id);
  return { order, backwards };
}

function chain(upper, lower, label) {
  const boxes = [upper, box(label, upper.layer + 1)];
  for (let layer = upper.layer + 2; layer < lower.layer; layer++)
    boxes.push(box({ width: 0, height: 0 }, layer));
  boxes.push(lower);
  boxes.slice(1).forEach((each, at) => {
    each.above.push(boxes[at]);
    boxes[at].below.push(each);
  });
  return boxes;
}

const mean = (numbers) => numbers.reduce((sum, each) => sum + each, 0) / numbers.length;

/** Fewer edges cross when each box is sorted by the mean position of its neighbours. */
function untangle(layers) {
  const number = (layer) => layer.forEach((each, at) => (each.position = at));
  layers.forEach(number);
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const [side, inOrder] = sweep % 2 ? ["below", layers.toReversed()] : ["above", layers];
    for (const layer of inOrder) {
      const pull = (each) =>
        each[side].length ? mean(each[side].map((other) => other.position)) : each.position;
      layer.sort((left, right) => pull(left) - pull(right));
      number(layer);
    }
  }
}

function placeAcross(layers) {
  for (let sweep = 0; sweep < 4 * SWEEPS; sweep++) {
    for (const layer of sweep % 2 ? layers.toReversed() : layers) {
      const wish = (each) => mean([...each.above, ...each.below, each].map((other) => other.x));
      spread(layer, layer.map(wish));
    }
  }
}

/** Lines up the boxes of an edge, in runs as long as their neighbours leave room for. */
function straighten(boxes, layers) {
  let [run, least, most] = [[], -Infinity, Infinity];
  const align = () => {
    const x = Math.max(least, Math.min(most, mean(run.map((each) => each.x))));
    for (const each of run) each.x = x;
  };
  for (const each of boxes) {
    const [left, right] = [-1, 1].map((side) => layers[each.layer][each.position + side]);
    const low = left ? left.x + distance(left, each) : -Infinity;
    const high = right ? right.x - distance(each, right) : Infinity;
    if (low > most || high < least) {
      align();
      [run, least, most] = [[], low, high];
    }
    [run, least, most] = [[...run, each], Math.max(least, low), Math.min(most, high)];
  }
  align();
}

const distance = (left, right) => (left.width + right.width) / 2 + GAP;

function moveToOrigin(layers) {
  const all = layers.flat();
  const left = all.reduce((least, each) => Math.min(least, each.x - each.width / 2), Infinity);
  for (const each of all) each.x -= left;
  return all.reduce((most, each) => Math.max(most, each.x + each.width / 2), 0);
}

/** Puts each box as near its wish as the others allow: neighbours that collide move as one. */
function spread(layer, wishes) {
  const offsets = [];
  const groups = [];
  layer.forEach((each, at) => {
    offsets.push(at && offsets[at - 1] + distance(layer[at - 1], each));
    let group = [wishes[at] - offsets[at]];
    while (groups.length && mean(groups.at(-1)) > mean(group)) group = [...groups.pop(), ...group];
    groups.push(group);
  });
  const shifts = groups.flatMap((group) => Array(group.length).fill(mean(group)));
  layer.forEach((each, at) => (each.x = shifts[at] + offsets[at]));
}

function placeDown(layers) {
  let top = 0;
  for (const layer of layers) {
    const height = Math.max(...layer.map((each) => each.height));
    for (const each of layer) Object.assign(each, { y: top + height / 2, layerHeight: height });
    top += height + LAYER_GAP;
  }
  return top - LAYER_GAP;
}
