// The page's help, made from docs/: the manual for the site, and the guide alone for the one-file page.
import { readFileSync } from "node:fs";
import { anchor, html } from "./markdown.mjs";

/** @param {string} path From the project's root. */
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url));

/** The pages of the README's table, in its order. */
const MANUAL = Array.from(
  String(read("README.md")).matchAll(/^\| \[.*?\]\(docs\/([\w-]+)\.md\)/gm),
  ([, page]) => page,
);

export const HELP_STYLE = String(read("style/help.css")).replace(/\s+/g, " ");

/**
 * @param {string[]} pages
 * @param {{ isWhole: boolean, opening: string, head?: string }} options Only the whole manual has
 * pictures and inner links. Chromium follows no such link in a blob that a page from file:// opened.
 */
function help(pages, { isWhole, opening, head = "" }) {
  const sections = pages.map((page) =>
    html(String(read(`docs/${page}.md`)), {
      id: (heading) => `${page}.${anchor(heading)}`,
      link(target) {
        if (target.startsWith("https:")) return target;
        const [file, heading] = target.split("#");
        const to = file ? file.replace(/\.md$/, "") : page;
        return isWhole && pages.includes(to) ? `#${to}${heading ? `.${heading}` : ""}` : undefined;
      },
      picture: (path) =>
        isWhole ? `data:image/png;base64,${read(`docs/${path}`).toString("base64")}` : undefined,
    }),
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">${head}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>chainmix help</title><link rel="icon" href="data:,"><style>${HELP_STYLE}</style></head><body>${opening}<main>
${sections.map((section, place) => `<section id="${pages[place]}">${section}</section>`).join("\n")}
</main></body></html>`;
}

/**
 * Every page, with its pictures, as one file that needs no other.
 * @param {(source: string) => string} allow The term of a content security policy for this style.
 */
export function manual(allow) {
  const title = (/** @type {string} */ page) =>
    String(read(`docs/${page}.md`)).match(/# (.*)/)?.[1];
  const links = MANUAL.map((page) => `<a href="#${page}">${title(page)}</a>`);
  const policy = `default-src 'none'; style-src ${allow(HELP_STYLE)}; img-src data:`;
  return help(MANUAL, {
    isWhole: true,
    opening: `<nav aria-label="Pages"><b>chainmix help</b>${links.join("")}</nav>`,
    head: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
  });
}

/** The guide's text, which is small enough to go into every saved page. */
export function guide() {
  const opening =
    "<header>This is the guide without its pictures. The whole manual is in the docs folder of " +
    "chainmix's source, and under Help on any site that serves chainmix.</header>";
  return help(["guide"], { isWhole: false, opening });
}
