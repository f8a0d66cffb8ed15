// Measurements of the page. The functions passed to `evaluate` run inside it.

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {Record<string, number>} Figures */

/** @param {Page} page */
export const settled = (page) => page.locator("body:not([data-state=working])").waitFor();

/**
 * Chooses files and waits for `ready`. Gives the seconds of each stage, and the longest task on the
 * main thread in milliseconds (0 if none reached 50).
 * @param {Page} page
 * @param {string[]} files
 * @returns {Promise<Figures>}
 */
export async function timeLoading(page, files) {
  const watch = await page.evaluateHandle(() => {
    const at = { chosen: 0, read: 0, evidence: 0, ready: 0, longestTask: 0 };
    addEventListener("change", () => (at.chosen = performance.now()), {
      capture: true,
      once: true,
    });
    new PerformanceObserver((list) => {
      for (const task of list.getEntries())
        at.longestTask = Math.max(at.longestTask, task.duration);
    }).observe({ type: "longtask" });
    new MutationObserver(() => {
      const now = performance.now();
      if (document.querySelector(".card") && !document.querySelector(".progress")) at.read ||= now;
      if (at.read && document.querySelector("#answer")?.textContent?.includes("%"))
        at.evidence ||= now;
      if (document.body.dataset.state === "ready") at.ready ||= now;
    }).observe(document.body, { attributes: true, childList: true, subtree: true });
    return at;
  });
  await page.setInputFiles("#files", files);
  await page.evaluate(async (at) => {
    while (!at.ready) await new Promise((resolve) => setTimeout(resolve, 100));
  }, watch);
  const at = await watch.jsonValue();
  return {
    read: (at.read - at.chosen) / 1000,
    evidence: (at.evidence - at.read) / 1000,
    figure: (at.ready - at.evidence) / 1000,
    total: (at.ready - at.chosen) / 1000,
    longestTask: at.longestTask,
  };
}

/**
 * Sweeps a slider. Gives milliseconds for each step: the `frames` that take the input, from their
 * start until they are painted; the `answers`, from the input until then; and the `finals`, from the
 * input until the page is at rest.
 * @param {Page} page
 * @param {string} selector
 * @param {number} steps
 * @returns {Promise<Record<"frames" | "answers" | "finals", number[]>>}
 */
export function timeSlider(page, selector, steps) {
  return page
    .locator(selector)
    .first()
    .evaluate(async (/** @type {HTMLInputElement} */ slider, steps) => {
      const frame = () => new Promise(requestAnimationFrame);
      const painted = () =>
        new Promise((resolve) => {
          const { port1, port2 } = new MessageChannel();
          port1.onmessage = resolve;
          port2.postMessage(null);
        });
      const [least, most] = [Number(slider.min), Number(slider.max)];
      const [frames, answers, finals] = /** @type {number[][]} */ ([[], [], []]);
      for (let step = 0; step < steps; step++) {
        const moved = performance.now();
        const started = frame().then(() => performance.now());
        slider.value = String(least + ((most - least) * (step + 0.5)) / steps);
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        await started;
        await painted();
        frames.push(performance.now() - (await started));
        answers.push(performance.now() - moved);
        while (document.body.dataset.state === "working") await frame().then(painted);
        finals.push(performance.now() - moved);
      }
      return { frames, answers, finals };
    }, steps);
}

/**
 * Presses each of some buttons. Gives the milliseconds from each press until the page is at rest.
 * @param {Page} page
 * @param {string} selector
 */
export function timeButtons(page, selector) {
  return page.locator(selector).evaluateAll(async (/** @type {HTMLElement[]} */ buttons) => {
    const times = [];
    for (const button of buttons) {
      const pressed = performance.now();
      button.click();
      do await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      while (document.body.dataset.state === "working");
      times.push(performance.now() - pressed);
    }
    return times;
  });
}

/**
 * The megabytes of wasm memory in the page and in the workers of its runs.
 * @param {Page} page
 * @returns {Promise<number>}
 */
export async function megabytes(page) {
  return (await page.evaluate(() => Reflect.get(window, "chainmix").memory())) / 1e6;
}

/**
 * The seconds from pressing Cancel, part of the way through reading, until the page is at rest.
 * @param {Page} page
 * @param {string[]} files
 */
export async function timeCancel(page, files) {
  await page.setInputFiles("#files", files);
  await page.getByText(/^Reading/).waitFor();
  return page.locator("#cancel").evaluate(async (/** @type {HTMLElement} */ button) => {
    const pressed = performance.now();
    button.click();
    while (document.body.dataset.state === "working") await new Promise(requestAnimationFrame);
    return (performance.now() - pressed) / 1000;
  });
}
