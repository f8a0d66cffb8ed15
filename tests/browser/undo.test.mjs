// Undo, redo, the browser's history and the keyboard's place.
import assert from "node:assert/strict";
import { join } from "node:path";
import { SCRATCH, gaussianRun, normals, write } from "./support/files.mjs";
import {
  card,
  example,
  load,
  pageTest,
  ready,
  report,
  settled,
  show,
  type,
} from "./support/page.mjs";

/** Runs whose files all have one name. Each is known by its number of rows. */
const ROWS = [400, 410, 420, 430];

async function loadNamesakes(page) {
  ROWS.forEach((rows, at) => gaussianRun(`namesakes/m${rows}/chain`, { rows, seed: at + 1 }));
  await page.setInputFiles("#folder", join(SCRATCH, "namesakes"));
  await ready(page);
}

const cardOf = (page, rows) => page.locator("article", { hasText: `of ${rows} rows` });

async function press(page, selector) {
  await page.click(selector);
  await settled(page);
}

/** Opens the parts of every card that have boxes to type in. */
async function unfold(page) {
  for (const name of [/^Details/, /^Parameter priors/]) {
    const closed = page.locator("article button[aria-expanded=false]", { hasText: name });
    await closed.evaluateAll((buttons) => buttons.forEach((button) => button.click()));
    await settled(page);
  }
}

const BOXES = {
  name: 'input[aria-label="Model name"]',
  range: 'input[aria-label*="range of x"]',
  lnZ: "input[data-ln-z-for]",
};

/** What each card shows, by its run's rows. */
async function cards(page) {
  await settled(page);
  await unfold(page);
  const read = (articles, boxes) =>
    articles.map((article) => [
      /of (\d+) rows/.exec(article.textContent)[1],
      Object.fromEntries(
        Object.entries(boxes).map(([what, box]) => [what, article.querySelector(box).value]),
      ),
    ]);
  const boxes = { ...BOXES, colour: "input[type=color]" };
  return Object.fromEntries(await page.locator("article").evaluateAll(read, boxes));
}

/** Waits until the address and the history have caught up, which a change of view makes them. */
async function record(page) {
  await page.locator(".tabs a[aria-current]").click();
  await settled(page);
}

/** Waits until the browser's storage holds an analysis. */
async function stored(page) {
  const record = () =>
    new Promise((resolve) => {
      const opening = indexedDB.open("chainmix");
      opening.onsuccess = () => {
        const request = opening.result.transaction("analyses").objectStore("analyses").get("last");
        request.onsuccess = () => resolve(request.result?.[0]);
        opening.result.close();
      };
    });
  while (!(await page.evaluate(record))) await page.waitForTimeout(100);
}

pageTest("Back after a removal moves no setting to another run", async (page) => {
  await loadNamesakes(page);
  await unfold(page);
  for (const rows of ROWS) await type(cardOf(page, rows).locator(BOXES.name), `model ${rows}`);
  await type(cardOf(page, ROWS[1]).locator(BOXES.lnZ), "-5");
  await show(page, "Evidence");
  const { [ROWS[0]]: first, ...others } = await cards(page);
  await press(page, '[aria-label="Remove model 400"]');
  assert.deepEqual(await cards(page), others);
  await record(page);
  for (const move of ["goBack", "goBack", "goForward", "goForward"]) {
    await page[move]();
    assert.deepEqual(await cards(page), others, move);
  }
  await press(page, "#undo");
  assert.deepEqual(await cards(page), { [ROWS[0]]: first, ...others });
});

pageTest("Back after a removal does not open the example a second time", async (page) => {
  await example(page);
  await type(card(page, "wCDM").getByLabel("Model name"), "mine");
  await show(page, "Constraints");
  await press(page, '[aria-label="Remove EDE"]');
  await record(page);
  const before = await report(page);
  await page.goBack();
  assert.deepEqual(await report(page), before);
});

pageTest("every kind of edit is undone and redone, by button and by key", async (page) => {
  const normal = normals(4);
  const rows = Array.from({ length: 500 }, normal).map((x) => `${x},${normal()},${(-x * x) / 2}`);
  await loadNamesakes(page);
  assert.ok(await page.locator("#undo").isHidden());
  await unfold(page);
  const drag = (slider) => {
    for (const value of [0.5, 0.6, 0.7]) {
      Object.assign(slider, { value }).dispatchEvent(new Event("input"));
    }
    slider.dispatchEvent(new Event("change"));
  };
  const edits = [
    () => page.selectOption("#estimator", "harmonic"),
    () => cardOf(page, 410).locator("input[type=range]").evaluate(drag),
    () => type(cardOf(page, 410).getByLabel("Burn-in"), "0.5"),
    () => cardOf(page, 420).getByLabel("Belongs to").selectOption("A new data set"),
    () => page.getByRole("button", { name: "Remove the data set Data set 2" }).click(),
    () => cardOf(page, 430).getByLabel("Add these chains to").selectOption({ index: 1 }),
    () => load(page, [write("added.csv", `x,y,loglike\n${rows.join("\n")}\n`)]),
    () => page.getByRole("button", { name: "Clear" }).click(),
  ];
  const reports = [await report(page)];
  for (const edit of edits) {
    await edit();
    reports.push(await report(page));
    assert.notDeepEqual(reports.at(-1), reports.at(-2), String(edit));
  }
  for (let step = edits.length - 1; step >= 0; step--) {
    await (step % 2 ? page.click("#undo") : page.keyboard.press("Control+z"));
    assert.deepEqual(await report(page), reports[step], `undoing ${edits[step]}`);
  }
  assert.ok(await page.locator("#undo").isDisabled());
  for (let step = 1; step <= edits.length; step++) {
    await (step % 2 ? page.click("#redo") : page.keyboard.press("Control+Shift+Z"));
    assert.deepEqual(await report(page), reports[step], `redoing ${edits[step - 1]}`);
  }
});

pageTest("a box with text not yet taken keeps the undo key for itself", async (page) => {
  await loadNamesakes(page);
  await page.selectOption("#estimator", "harmonic");
  const name = cardOf(page, 400).locator(BOXES.name);
  await name.pressSequentially("x");
  await name.press("Control+z");
  assert.equal(await name.inputValue(), "m400");
  assert.equal((await report(page)).datasets[0].estimator, "harmonic");
});

pageTest("through random edits, undos, Backs and reloads, each run keeps its own", async (page) => {
  const normal = normals(17);
  const pick = (items) => items[Math.floor(1e6 * Math.abs(normal())) % items.length];
  await loadNamesakes(page);
  const start = await cards(page);
  // Every value that is typed holds its run's rows, so no two runs are given the same.
  const typed = {
    name: (rows, step) => `run ${rows} at ${step}`,
    range: (rows, step) => `-9.${rows} to ${10 + step}`,
    lnZ: (rows, step) => `-${rows}.${step}1`,
  };
  const values = Object.fromEntries(ROWS.map((rows) => [rows, Object.values(start[rows])]));
  let [now, past, future] = [start, [], []];
  const change = (next) => {
    if (JSON.stringify(next) !== JSON.stringify(now)) [past, future] = [[...past, now], []];
    now = next;
  };
  const moves = {
    async edit(step) {
      const [rows, what] = [pick(Object.keys(now)), pick(Object.keys(typed))];
      await type(cardOf(page, rows).locator(BOXES[what]), typed[what](rows, step));
      const found = await cards(page);
      assert.notEqual(found[rows][what], now[rows][what]);
      values[rows].push(found[rows][what]);
      change({ ...now, [rows]: { ...now[rows], [what]: found[rows][what] } });
    },
    async remove() {
      const { [pick(Object.keys(now))]: gone, ...rest } = now;
      if (Object.keys(rest).length < 2) return;
      await page.click(`[aria-label="Remove ${gone.name}"]`);
      change(rest);
    },
    async undo() {
      if (!past.length) return;
      await page.click("#undo");
      [future, now] = [[...future, now], past.pop()];
    },
    async redo() {
      if (!future.length) return;
      await page.click("#redo");
      [past, now] = [[...past, now], future.pop()];
    },
    async back() {
      if (!(await page.evaluate(() => window.navigation.canGoBack))) return;
      await page.goBack();
      const found = await cards(page);
      assert.deepEqual(Object.keys(found), Object.keys(now));
      change(found);
    },
    async reload(step) {
      // Once the storage is empty, whatever appears there has the edit that follows.
      await show(page, "Share");
      await press(page, "text=Forget it");
      await moves.edit(step);
      await stored(page);
      await page.reload();
      await page.getByRole("button", { name: "Open it again" }).click();
      await ready(page);
      [past, future] = [[], []];
    },
  };
  const kinds = ["edit", "edit", "edit", "remove", "undo", "undo", "redo", "back", "back"];
  for (let step = 0; step < 45; step++) {
    const kind = step % 15 === 14 ? "reload" : pick(kinds);
    await moves[kind](step);
    const found = await cards(page);
    assert.deepEqual(found, now, `${kind} at step ${step}`);
    for (const [rows, own] of Object.entries(found)) {
      for (const what of Object.keys(typed)) assert.ok(values[rows].includes(own[what]), own[what]);
      assert.equal(own.colour, start[rows].colour);
    }
    await record(page);
  }
});

pageTest("the focus stays in place after a removal", async (page) => {
  const focused = () => page.evaluate(() => document.activeElement.getAttribute("aria-label"));
  await loadNamesakes(page);
  for (const [removed, next] of [
    ["m410", "m420"],
    ["m430", "m420"],
  ]) {
    await page.getByRole("button", { name: `Remove ${removed}` }).press("Enter");
    await ready(page);
    assert.equal(await focused(), `Remove ${next}`);
  }
});

pageTest("arrowing through Add… adds nothing until Enter", async (page) => {
  await example(page);
  const [add, chips] = [page.locator("#add-parameter"), page.locator(".chip")];
  const before = await chips.count();
  for (const key of ["ArrowDown", "ArrowDown", "Tab"]) await add.press(key);
  await ready(page);
  assert.deepEqual([await chips.count(), await add.inputValue()], [before, ""]);
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await add.press(key);
  await ready(page);
  assert.deepEqual([await chips.count(), await add.inputValue()], [before + 1, ""]);
});
