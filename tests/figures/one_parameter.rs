//! The marginals and the whisker plot.

use crate::inspect::{area, lines, says};
use crate::rivals::{pair, settled, two_datasets};
use crate::support::assert_near;
use chainmix::figures::{FigureId, Item, Style, Theme, model_colour};

#[test]
fn marginals_have_equal_areas_and_state_the_widening() {
    let figure = settled(&mut pair(), &FigureId::Marginals, &Style::two_column());
    let colours =
        [model_colour(0, Theme::Light), model_colour(1, Theme::Light), Theme::Light.ink()];
    let areas =
        colours.map(|colour| area(&lines(&figure, &figure.panels[0], colour).concat()).abs());
    assert_near(areas[1] / areas[0], 1.0, 0.04);
    assert_near(areas[2] / areas[0], 1.0, 0.04);
    // √8.04 − 1 = 1.835
    assert!(
        says(&figure, "Model average (Δσ = +184%)") || says(&figure, "Model average (Δσ = +183%)")
    );
}

#[test]
fn data_sets_are_stacked_unless_they_are_overlaid() {
    let mut local = two_datasets("B");
    let stacked = settled(&mut local, &FigureId::Marginals, &Style::two_column());
    assert_eq!(stacked.panels.len(), 2);
    assert_eq!(stacked.panels[0].x, stacked.panels[1].x);
    local.analysis.edit(|settings| settings.figure.overlaid.extend(["B".into()]));
    let overlaid = settled(&mut local, &FigureId::Marginals, &Style::two_column());
    assert_eq!(overlaid.panels.len(), 1);
    // 6/√5 and 4.4/√12.04
    assert!(says(&overlaid, "A against B") && says(&overlaid, "2.7σ → 1.3σ"));
}

#[test]
fn whiskers_span_the_limits() {
    let figure = settled(&mut two_datasets("B"), &FigureId::Whisker, &Style::two_column());
    let bars = figure.items.iter().filter_map(|item| match item {
        Item::Stroke { line, pen }
            if line.len() == 2 && pen.colour == model_colour(1, Theme::Light) =>
        {
            Some([0, 1].map(|end| figure.panels[0].to_data(line[end])[0]))
        }
        _ => None,
    });
    let expected = [(72.0, 5.88), (72.0, 2.98), (74.0, 3.92), (74.0, 1.99)];
    assert_eq!(bars.clone().count(), expected.len());
    for ([lower, upper], (mean, reach)) in bars.zip(expected) {
        assert_near(lower, mean - reach, 0.03);
        assert_near(upper, mean + reach, 0.03);
    }
}
