// As much Markdown as the pages of docs/ use, as HTML.

/**
 * How a page's references come out. Where one gives nothing, a link stays text and a picture is left out.
 * @typedef {object} Places
 * @property {(heading: string) => string} id
 * @property {(target: string) => string | undefined} link
 * @property {(path: string) => string | undefined} picture
 */

/** @param {string} text */
function escape(text) {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * A heading's anchor, as GitHub forms it.
 * @param {string} heading
 */
export function anchor(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

const SPANS =
  /`([^`]+)`|(!?)\[([^\]]*)\]\(([^)\s]+)\)|\*\*(.+?)\*\*|\*(\w[^*]*)\*|\\(\W)|([&<>"])/gs;

/**
 * @param {string} text
 * @param {Places} places
 * @returns {string}
 */
function spans(text, places) {
  return text.replace(SPANS, (_, code, isPicture, label, target, bold, italic, quoted, special) => {
    if (code) return `<code>${escape(code)}</code>`;
    if (bold) return `<b>${spans(bold, places)}</b>`;
    if (italic) return `<i>${spans(italic, places)}</i>`;
    if (!target) return escape(quoted ?? special);
    const address = isPicture ? places.picture(target) : places.link(target);
    if (isPicture) return address ? `<img src="${address}" alt="${escape(label)}">` : "";
    const shown = spans(label, places);
    return address ? `<a href="${escape(address)}">${shown}</a>` : shown;
  });
}

/**
 * @param {string} block Lines with no blank one among them.
 * @param {Places} places
 */
function paragraph(block, places) {
  /** @type {(tag: string, texts: string[]) => string} */
  const each = (tag, texts) =>
    texts.map((text) => `<${tag}>${spans(text.trim(), places)}</${tag}>`).join("");
  const [, hashes, heading] = block.match(/^(#+) (.*)$/) ?? [];
  if (heading) {
    const tag = `h${hashes.length}`;
    return `<${tag} id="${places.id(heading)}">${spans(heading, places)}</${tag}>`;
  }
  if (block.startsWith("|")) {
    const cells = (/** @type {string} */ line) => line.match(/(?<=\|)(`[^`]*`|\\.|[^|])*(?=\|)/g);
    const [header, , ...rows] = block.split("\n").map((line) => cells(line) ?? []);
    const body = rows.map((row) => `<tr>${each("td", row)}</tr>`).join("");
    return `<div class="wide" tabindex="0"><table><tr>${each("th", header)}</tr>${body}</table></div>`;
  }
  if (/^(-|\d+\.) /.test(block)) {
    const tag = block.startsWith("-") ? "ul" : "ol";
    return `<${tag}>${each("li", block.split(/^(?:-|\d+\.) /m).slice(1))}</${tag}>`;
  }
  return block.startsWith("    ") ? listing(block.replace(/^ {4}/gm, "")) : each("p", [block]);
}

/** @param {string} code */
function listing(code) {
  return `<pre tabindex="0">${escape(code)}</pre>`;
}

/**
 * @param {string} markdown
 * @param {Places} places
 */
export function html(markdown, places) {
  const prose = (/** @type {string} */ text) =>
    text
      .split(/\n{2,}/)
      .map((block) => block.replace(/^\n|\n$/g, ""))
      .filter(Boolean)
      .map((block) => paragraph(block, places));
  const parts = markdown.replaceAll("\r", "").split(/^```\w*\n/m);
  return parts.flatMap((part, place) => (place % 2 ? listing(part) : prose(part))).join("\n");
}
