"use strict";
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const number = (value) => value.toLocaleString("en");
const FORMS = {
  paper: "All paper, so it takes no data.",
  ink: "All ink, so it takes no data.",
  stored: "Too noisy to compress, so its pixels are stored as they are.",
  plain: "Rows are cut into chunks, and each chunk is replaced by its code. Even a blank one costs a bit.",
  context: "The pixels around a 4×2 chunk rank its possible values, and the rank is coded in one of seven tables. Each leaf shows the chunk that its rank most often meant. Blank stretches are skipped: counts say where something new begins.",
  periodic: "A dither or screen. Each chunk is ranked by the one a period above it, and the rank is coded.",
  best: "Letters are sorted into classes, and each pixel is predicted from its neighbours and from earlier letters of its class. Arithmetic coding takes the place of Huffman codes.",
};

function add(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function offer(select, items, label, show) {
  select.replaceChildren(...items.map((item, index) => new Option(label(item, index))));
  select.onchange = () => show(items[select.selectedIndex]);
  if (items.length) show(items[0]);
}

function showTree(code) {
  $("entropy").textContent = `${number(code.symbols)} symbols of ${number(code.used)} kinds take ${code.length.toFixed(3)} bits each on average. Their entropy, which no such code can beat, is ${code.entropy.toFixed(3)}.`;
  $("tree").replaceChildren();
  const svg = draw($("tree"), "svg", { role: "img", "aria-label": "Huffman tree" });
  const left = 34 + 24 * Math.max(...code.leaves.map((leaf) => leaf.word.length));
  let rows = 0;
  // Draws the branch whose codes start with `prefix`, and gives its height on the page.
  function branch(prefix) {
    const x = 8 + 24 * prefix.length;
    const leaf = code.leaves.find((other) => other.word.startsWith(prefix));
    if (leaf && leaf.word !== prefix) {
      const ends = ["0", "1"].map((bit) => branch(prefix + bit));
      const y = (ends[0] + ends[1]) / 2;
      ends.forEach((end, bit) => {
        draw(svg, "path", { d: `M${x} ${y}V${end}h24` });
        draw(svg, "text", { x: x + 8, y: end - 3, fill: "#c2410c" }, bit);
      });
      draw(svg, "circle", { cx: x, cy: y, r: 3, fill: "#475569" });
      return y;
    }
    const y = 18 + 26 * rows++;
    draw(svg, "path", { d: `M${x} ${y}H${left - 4}`, "stroke-dasharray": "2 3" });
    if (!leaf) {
      draw(svg, "text", { x: left, y: y + 4, fill: "#64748b" }, "rarer symbols");
      return y;
    }
    leaf.chunk.forEach((row, j) => [...row].forEach((ink, i) => draw(svg, "rect", {
      x: left + 10 * i, y: y + 10 * j - 5 * leaf.chunk.length, width: 10, height: 10, fill: ink === "1" ? "#0f172a" : "white", stroke: "#94a3b8",
    })));
    const ranks = leaf.ranks ? ` · rank ${[...new Set(leaf.ranks)].join("–")}` : "";
    const share = (100 * leaf.count / code.symbols).toFixed(2);
    draw(svg, "text", { x: left + 10 * leaf.chunk[0].length + 10, y: y + 4 }, `${leaf.word || "no bits"} · ${share}%${ranks}`);
    return y;
  }
  if (code.leaves.length) branch("");
  svg.setAttribute("height", 26 * rows + 12);
  svg.setAttribute("width", svg.getBBox().width + 24);
}

function showTile(page, index) {
  const tile = page.tiles[index];
  [...$("grid").children].forEach((button, other) => button.setAttribute("aria-pressed", other === index));
  $("tile").textContent = `Tile ${index + 1} of ${page.tiles.length}: ${tile.form} form, ${number(tile.bytes)} bytes`;
  const glyphs = tile.glyphs && ` Of ${number(tile.glyphs.count)} glyphs, ${number(tile.glyphs.classes)} found new classes and ${number(tile.glyphs.copies)} are exact copies.`;
  $("form").textContent = FORMS[tile.form] + (glyphs ?? "");
  $("parts").replaceChildren();
  for (const [part, bits] of Object.entries(tile.bits)) {
    const row = add($("parts"), "tr");
    add(row, "td", part);
    add(row, "td", `${number(bits)} bits`).style.textAlign = "right";
    Object.assign(add(add(row, "td"), "div"), { className: "bar" }).style.width = `${2 * bits / tile.bytes}rem`;
  }
  $("huffman").hidden = !tile.codes.length;
  offer($("codes"), tile.codes, (code) => code.name, showTree);
}

function showHeat({ cell, columns, bits }, [width, height]) {
  const canvas = Object.assign($("heat"), { width: columns, height: bits.length / columns });
  canvas.style.width = `${100 * columns * cell / width}%`;
  canvas.style.height = `${100 * canvas.height * cell / height}%`;
  const most = bits.reduce((a, b) => Math.max(a, b), 1);
  const context = canvas.getContext("2d");
  bits.forEach((spent, at) => {
    context.fillStyle = `hsl(${55 - 55 * spent / most} 100% ${100 - 45 * Math.sqrt(spent / most)}%)`;
    context.fillRect(at % columns, Math.floor(at / columns), 1, 1);
  });
  $("legend").textContent = `The reddest square of ${cell}×${cell} pixels took ${number(most)} bits.`;
}

function showPage(page) {
  const [width, height] = page.size;
  const omitted = data.count > data.pages.length ? ` Only the first ${data.pages.length} of ${number(data.count)} pages are here.` : "";
  $("summary").textContent = `${width}×${height} pixels in ${number(page.bytes)} bytes: ${(8 * page.bytes / width / height).toFixed(3)} bits a pixel.${omitted}`;
  $("scan").src = `data:image/png;base64,${page.scan}`;
  showHeat(page.heat, page.size);
  $("grid").replaceChildren();
  page.tiles.forEach((tile, index) => {
    const button = Object.assign(add($("grid"), "button"), { title: `Tile ${index + 1}: ${tile.form}, ${number(tile.bytes)} bytes`, onclick: () => showTile(page, index) });
    ["left", "top", "width", "height"].forEach((side, at) => button.style[side] = `${100 * tile.region[at] / page.size[at % 2]}%`);
  });
  showTile(page, page.tiles.reduce((best, tile, index) => tile.bytes > page.tiles[best].bytes ? index : best, 0));
}

document.title = $("title").textContent = `Where the bits went: ${data.name}`;
$("show").onchange = () => $("heat").hidden = !$("show").checked;
offer($("pages"), data.pages, (page, index) => `${index + 1} ${page.name}`, showPage);
