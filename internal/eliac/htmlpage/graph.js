
// conflictGraph returns the graph in an <svg>. choiceOf gives the choice that a link stands for.
function conflictGraph(svg, choiceOf) {
  const withChoice = element => ({element, ...choiceOf(element)});
  const nodes = [...svg.querySelectorAll(".node")].map(withChoice);
  const edges = [...svg.querySelectorAll(".edge")].map(withChoice);
  const layer = svg.querySelector("#edges");
  const raise = element => element === layer.lastElementChild || layer.append(element);
  const reachable = selector => [...svg.querySelectorAll(`.node${selector}:not(.filtered)`)];

  // The graph is one tab stop, so that 200 nodes do not stand between it and the advice.
  function setTabStop(stop) {
    for (const {element} of nodes) element.tabIndex = element === stop ? 0 : -1;
  }

  // show highlights a choice with its lines, and leaves out the lines of which neither end is in the set shown.
  function show({transaction, meets}, shown) {
    const near = {left: new Set(), right: new Set()}, drawn = {left: new Set(), right: new Set()};
    for (const edge of edges) {
      const chosen = edge.transaction === transaction && edge.meets === meets;
      const isNear = chosen || !meets && [edge.transaction, edge.meets].includes(transaction);
      const isDrawn = isNear || shown.has(edge.transaction) || shown.has(edge.meets);
      edge.element.classList.toggle("chosen", chosen);
      edge.element.classList.toggle("near", isNear);
      edge.element.classList.toggle("filtered", !isDrawn);
      for (const ends of [isNear && near, isDrawn && drawn].filter(Boolean)) {
        ends.left.add(edge.transaction);
        ends.right.add(edge.meets);
      }
      if (isNear) raise(edge.element);
    }
    for (const node of nodes) {
      const {classList} = node.element, side = classList.contains("left") ? "left" : "right";
      const chosen = !meets && node.transaction === transaction;
      classList.toggle("chosen", chosen);
      classList.toggle("near", near[side].has(node.transaction));
      classList.toggle("unmatched", !shown.has(node.transaction));
      classList.toggle("filtered", !shown.has(node.transaction) && !chosen && !drawn[side].has(node.transaction));
    }
    svg.classList.toggle("has-choice", Boolean(transaction));
    setTabStop(reachable(".chosen")[0] ?? reachable(".near")[0] ?? reachable(":not(.unmatched)")[0]);
  }

  // distance measures from a point of the drawing to an edge's curve, which it takes as short straight pieces.
  function distance(edge, {x, y}) {
    const pieces = 64, controls = edge.querySelector("path").getAttribute("d").match(/[\d.]+/g).map(Number);
    const at = t => [0, 1].map(axis => [(1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t ** 2, t ** 3]
      .reduce((sum, weight, i) => sum + weight * controls[2 * i + axis], 0));
    let least = Infinity;
    for (let i = 0; i < pieces; i++) {
      const [ax, ay] = at(i / pieces), [bx, by] = at((i + 1) / pieces), dx = bx - ax, dy = by - ay;
      const along = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy), 0), 1);
      least = Math.min(least, Math.hypot(ax + along * dx - x, ay + along * dy - y));
    }
    return least;
  }

  // edgeAt returns the edge that the pointer means. Lines are easier to hit than they are wide, so several may be
  // in reach, and the browser would take the topmost. A highlighted one wins, and then the nearest.
  function edgeAt({clientX, clientY}) {
    const inReach = document.elementsFromPoint(clientX, clientY).map(element => element.closest(".edge")).filter(Boolean);
    const near = inReach.filter(edge => edge.classList.contains("near"));
    const point = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
    return (near.length > 0 ? near : inReach).map(edge => ({edge, distance: distance(edge, point)}))
      .sort((a, b) => a.distance - b.distance)[0]?.edge;
  }

  // With that edge on top, the hover, the tooltip and the context menu agree with what a click would open.
  layer.addEventListener("pointermove", event => {
    const edge = event.buttons === 0 && edgeAt(event);
    if (edge) raise(edge);
  });

  svg.addEventListener("keydown", event => {
    const node = event.target.closest(".node");
    if (!node || event.altKey || event.ctrlKey || event.metaKey) return;
    const offset = other => Math.abs(other.getBoundingClientRect().top - node.getBoundingClientRect().top);
    const nearest = side => reachable(side).sort((a, b) => offset(a) - offset(b))[0];
    const column = reachable(node.matches(".left") ? ".left" : ".right");
    const step = by => column[column.indexOf(node) + by];
    const moves = {
      ArrowDown: () => step(1), ArrowUp: () => step(-1), Home: () => column[0], End: () => column.at(-1),
      ArrowLeft: () => nearest(".left"), ArrowRight: () => nearest(".right"),
    };
    const next = moves[event.key]?.();
    if (!next) return;
    event.preventDefault();
    setTabStop(next);
    next.focus();
  });

  return {show, edgeAt};
}
