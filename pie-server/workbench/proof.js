// Draws a proof as a tree: each statement stands above the premises that it follows from.

import { byId, call, hint, statementText, svg, turns } from "./page.js";

const BOX = { height: 40, gap: 10, indent: 36, padding: 10, character: 7.55 };
const MAX_BOXES = 300;
const MAX_CHARACTERS = 120;

const proofs = turns();

export async function showProof([subj, pred, obj]) {
  const isLast = proofs();
  const shown = await call("workbench/{id}/proof", { subj, pred, obj }).then(draw, ({ message }) => [hint(message)]);
  if (isLast()) byId("proof").replaceChildren(...shown);
}

/** `steps[0]` is the statement asked for, and each step names its premises by their places. */
function draw({ steps }) {
  const shapes = [];
  const expanded = new Set();
  const waiting = [{ place: 0, x: 1 }];
  let [count, right] = [0, 0];
  for (; waiting.length && count < MAX_BOXES; count++) {
    const { place, x, parent } = waiting.pop();
    const { statement, reason, premises } = steps[place];
    const y = 1 + count * (BOX.height + BOX.gap);
    const isRepeat = premises.length > 0 && expanded.has(place);
    const caption = isRepeat ? `${reason}, as shown above` : reason;
    const whole = statementText(statement);
    const label = whole.length > MAX_CHARACTERS ? `${whole.slice(0, MAX_CHARACTERS)}…` : whole;
    const width = Math.max(label.length, caption.length) * BOX.character + 2 * BOX.padding;
    right = Math.max(right, x + width);
    if (parent) {
      const from = `${parent.x + BOX.indent / 2} ${parent.y + BOX.height}`;
      shapes.push(svg("path", { d: `M${from}V${y + BOX.height / 2}H${x}` }));
    }
    shapes.push(
      svg(
        "g",
        { class: premises.length ? "inferred" : "given" },
        svg("title", {}, statement.join(" ")),
        svg("rect", { x, y, width, height: BOX.height, rx: 6 }),
        svg("text", { x: x + BOX.padding, y: y + 17 }, label),
        svg("text", { x: x + BOX.padding, y: y + 33, class: "reason" }, caption),
      ),
    );
    expanded.add(place);
    if (!isRepeat) waiting.push(...premises.toReversed().map((place) => ({ place, x: x + BOX.indent, parent: { x, y } })));
  }
  const picture = svg("svg", { width: right + 1, height: count * (BOX.height + BOX.gap) }, shapes);
  return waiting.length ? [picture, hint("The proof goes on; pie explain prints all of it.")] : [picture];
}
