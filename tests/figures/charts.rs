//! Charts, painting, SVG and PDF.

use crate::inspect::{Recorder, area, assert_tidy, run, scratch};
use crate::support::assert_near;
use chainmix::export::{pdf, svg};
use chainmix::figures::{
    Axis, Chart, ChartPanel, Colour, Dash, Figure, LegendEntry, Mark, Rect, Sheet, Style, Swatch,
    Theme, model_colour, tex,
};

pub fn two_panels(style: &Style) -> Figure {
    let pen = style.pen(model_colour(0, style.theme));
    let curve: Vec<[f64; 2]> = (0..=20).map(|k| [f64::from(k), f64::from(k * k)]).collect();
    let band = curve.iter().map(|&[x, y]| [x, 0.8 * y, 1.2 * y]).collect();
    let upper = vec![Mark::Band(band, pen.colour.with_alpha(0.2)), Mark::Line(curve.clone(), pen)];
    let lower = vec![
        Mark::HorizontalRule(10.0, pen.dashed(Dash::Dashed)),
        Mark::Points(
            vec![[2.0, 0.5], [8.0, 30.0], [f64::NAN, 1.0], [15.0, 700.0]],
            pen.colour,
            0.22,
        ),
    ];
    let chart = Chart {
        x: Axis::new("H_0").between(0.0, 20.0),
        panels: vec![
            ChartPanel::new(Axis::new(r"\sqrt{\bar\chi^2_\nu}"), upper),
            ChartPanel::new(Axis::new(r"\frac{1}{2}\log\mathcal{L}").logarithmic(), lower),
        ],
        legend: vec![LegendEntry::text(Swatch::Line(pen), "<img onerror=x> a_b & 100%")],
        notes: vec![
            "A note that is long enough to need a second line in one column of a page.".into(),
        ],
        description: "<img onerror=x> & more".into(),
    };
    chart.draw(style)
}

#[test]
fn a_chart_is_tidy_at_any_width() {
    for width in [340.0, 600.0, 1900.0] {
        let figure = two_panels(&Style::screen(width, Theme::Dark));
        assert_tidy(&figure, "chart");
        assert!(Recorder::of(&figure).strokes >= 5);
    }
}

#[test]
fn panels_map_pixels_to_data_and_back() {
    let figure = two_panels(&Style::screen(600.0, Theme::Light));
    let [x, y] = figure.panels[1].to_pixel([5.0, 30.0]);
    let back = figure.panels[1].to_data([x, y]);
    assert_near(back[0], 5.0, 1e-9);
    assert_near(back[1], 30.0, 1e-9);
    assert_eq!(tex::plain(&figure.readout(x, y).unwrap()), "H₀ = 5.00, 1/2 log ℒ = 30");
    assert_eq!(figure.readout(1.0, 1.0), None);
}

/// A square of side 60 with a hole of side 20, clipped to its left 50, half clear.
fn pierced_square() -> Figure {
    let mut sheet = Sheet::new(&Style { width: 100.0, ..Style::one_column() });
    let outer = Rect::between([20.0, 10.0], [80.0, 70.0]).corners().to_vec();
    let hole = Rect::between([40.0, 30.0], [60.0, 50.0]).corners().into_iter().rev().collect();
    sheet.clipped(Rect::between([0.0, 0.0], [70.0, 100.0]), |sheet| {
        sheet.fill(vec![outer, hole], Colour::rgb(0).with_alpha(0.5));
    });
    sheet.finish(100.0, String::new())
}

#[test]
fn bridges_add_no_area() {
    assert_near(area(&Recorder::of(&pierced_square()).polygons[0]), 3600.0 - 400.0, 1e-9);
}

#[test]
fn the_pdf_shows_holes_clips_and_opacity() {
    let folder = scratch("pdf");
    std::fs::write(folder.join("square.pdf"), pdf(&pierced_square())).unwrap();
    let Some(output) = run("pdftoppm", &["-gray", "-r", "72", "square.pdf"], &folder) else {
        return;
    };
    assert!(output.status.success() && output.stderr.is_empty());
    let pixels = &output.stdout[output.stdout.len() - 100 * 100..];
    for (x, y, grey) in [(30, 15, 127.5), (50, 40, 255.0), (75, 40, 255.0), (30, 85, 255.0)] {
        assert_near(f64::from(pixels[100 * y + x]), grey, 2.0);
    }
}

#[test]
fn files_need_no_font_and_hold_no_markup_of_the_users() {
    let figure = two_panels(&Style::one_column());
    let drawing = svg(&figure);
    assert!(drawing.contains("<desc>&lt;img onerror=x&gt; &amp; more</desc>"));
    assert!(!drawing.contains("<img") && !drawing.contains("font") && !drawing.contains("NaN"));
    assert_eq!(drawing.matches("<g ").count(), drawing.matches("</g>").count());
    assert!(!String::from_utf8_lossy(&pdf(&figure)).contains("/Font"));
}

#[test]
fn colours_are_read_from_hex() {
    assert_eq!(Colour::from_hex("#0b6fc2"), Some(Colour::rgb(0x0b6fc2)));
    assert_eq!(Colour::from_hex("#f80").map(|colour| colour.hex()), Some("#ff8800".into()));
    assert!(
        ["", "#", "#12", "#ggg", "red", "#ééé"].iter().all(|text| Colour::from_hex(text).is_none())
    );
}
