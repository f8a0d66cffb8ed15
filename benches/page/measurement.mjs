// Dragging a measurement of H0 on the example.

/** @typedef {import("./probes.mjs").Page} Page */

/**
 * Adds the measurement, and sweeps its mean. Gives milliseconds: for single steps, from the input
 * until the new `probabilities` are painted and until the `figures` are final; and while the slider
 * moves at every frame, the `gaps` between one set of probabilities and the next.
 * @param {Page} page
 * @param {number} steps
 * @returns {Promise<Record<"probabilities" | "figures" | "gaps", number[]>>}
 */
export async function timeMeasurement(page, steps) {
  const ready = () => page.locator("body[data-state=ready]").waitFor();
  await ready();
  await page.getByRole("button", { name: "Appearance" }).click();
  await page.getByRole("button", { name: "Add as a measurement" }).last().click();
  await ready();
  return page
    .locator("input[data-mean-of]")
    .evaluate(async (/** @type {HTMLInputElement} */ slider, steps) => {
      const painted = () =>
        new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      const answer = () => document.querySelector("#answer")?.textContent;
      const isWorking = () => document.body.dataset.state === "working";
      // Over this range every step changes a printed probability.
      const move = (/** @type {number} */ share) => {
        slider.value = String(67 + 5 * share);
        slider.dispatchEvent(new Event("input", { bubbles: true }));
      };
      const [probabilities, figures, gaps] = /** @type {number[][]} */ ([[], [], []]);
      for (let step = 0; step < steps; step++) {
        const [before, moved] = [answer(), performance.now()];
        move(step / steps);
        do await painted();
        while (answer() === before && isWorking());
        probabilities.push(performance.now() - moved);
        while (isWorking()) await painted();
        figures.push(performance.now() - moved);
      }
      let [last, shown] = [performance.now(), answer()];
      for (let step = 5 * steps; step > 0; step--) {
        move((step - 1) / (5 * steps));
        await painted();
        if (answer() === shown) continue;
        gaps.push(performance.now() - last);
        [last, shown] = [performance.now(), answer()];
      }
      return { probabilities, figures, gaps };
    }, steps);
}
