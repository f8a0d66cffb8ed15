//! The controls for what figures show and how they look.

use super::picker::variable_label;
use super::points;
use super::questions::measure_band;
use super::typed::{interval, interval_text, number, optional, short};
use super::widgets::{
    NEEDS_SAMPLES, assign, button, checkbox, edit, hint, icon_button, include, labelled, list,
    named, prefer, slider, text_box,
};
use crate::analysis::{
    Band, Dataset, Filling, LegendPlace, ModelPrior, PlotKind, Presence, Variable,
};
use crate::chain::Interval;
use crate::marginals::AxisKind;
use crate::prose::finite;
use crate::web::browser::dom::{Node, el, text};
use crate::web::state::{App, with};

const FILLINGS: [(&str, Filling); 5] = [
    ("Automatic", Filling::Auto),
    ("Averages", Filling::Averages),
    ("Models", Filling::Models),
    ("Everything", Filling::All),
    ("Nothing (lines)", Filling::None),
];

const LEGEND_PLACES: [(&str, LegendPlace); 7] = [
    ("Automatic", LegendPlace::Auto),
    ("Above", LegendPlace::Above),
    ("Upper right", LegendPlace::UpperRight),
    ("Upper left", LegendPlace::UpperLeft),
    ("Lower right", LegendPlace::LowerRight),
    ("Lower left", LegendPlace::LowerLeft),
    ("None", LegendPlace::None),
];

pub fn groups(app: &App, dataset: &Dataset, plotted: &[&Variable]) -> Vec<Node> {
    let shown = el("div.row").children(layers(app, dataset));
    // The other figures have the switches for data sets above them.
    let shown = match app.analysis.preferences().plot {
        PlotKind::Triangle => vec![shown.children(overlays(app, dataset))],
        _ => vec![shown, legend(app)],
    };
    let groups = [
        ("Show", shown),
        ("Labels (TeX) and axes", plotted.iter().map(|own| axis(app, dataset, own)).collect()),
        ("Named points", points::rows(app, dataset)),
        ("Reference bands and markers", bands(app, dataset)),
        ("Contours", contours(app)),
    ];
    groups
        .map(|(title, contents)| el("fieldset").child(el("legend").text(title)).children(contents))
        .into()
}

fn legend(app: &App) -> Node {
    let chosen = LEGEND_PLACES.iter().find(|own| own.1 == app.analysis.preferences().legend);
    let places = list(
        LEGEND_PLACES.map(|(label, _)| (label, label)),
        chosen.map_or("", |own| own.0),
        |label| {
            LEGEND_PLACES
                .iter()
                .find(|own| own.0 == label)
                .inspect(|(_, place)| prefer(|own| own.legend = *place));
        },
    );
    labelled("Legend", places)
}

/// A switch for each model and the average.
pub fn layers(app: &App, dataset: &Dataset) -> Vec<Node> {
    let figure = &app.analysis.settings().figure;
    let models = dataset.models.iter().map(|model| {
        let (name, key) = (model.name.clone(), model.key());
        checkbox(named(&model.label), !model.is_in(&figure.hidden_models), true, move |on| {
            edit(|settings| {
                settings.figure.hidden_models.remove(&name);
                include(&mut settings.figure.hidden_models, &key, !on);
            });
        })
    });
    let average = checkbox(text("Average"), figure.average, true, |on| {
        edit(|settings| settings.figure.average = on)
    });
    models.chain((dataset.models.len() > 1).then_some(average)).collect()
}

/// A switch for each other data set, and one for them all.
pub fn overlays(app: &App, dataset: &Dataset) -> Vec<Node> {
    let overlaid = &app.analysis.settings().figure.overlaid;
    let switch = |other: &Dataset| {
        let id = other.id.clone();
        checkbox(named(&format!("Also {}", other.name)), overlaid.contains(&id), true, move |on| {
            edit(|settings| include(&mut settings.figure.overlaid, &id, on));
        })
    };
    let others = app.analysis.datasets().iter().filter(|other| other.id != dataset.id);
    let ids = Vec::from_iter(app.analysis.datasets().iter().map(|own| own.id.clone()));
    let has_all = others.clone().all(|other| overlaid.contains(&other.id));
    let all = (ids.len() > 2).then(|| {
        checkbox(text("All data sets"), has_all, true, move |on| {
            edit(|settings| {
                ids.iter().for_each(|id| include(&mut settings.figure.overlaid, id, on))
            });
        })
    });
    all.into_iter().chain(others.map(switch)).collect()
}

fn contours(app: &App) -> Vec<Node> {
    let settings = app.analysis.settings();
    let (figure, has_samples) = (&settings.figure, app.analysis.has_all_samples());
    let filled = FILLINGS
        .iter()
        .find(|(_, filling)| *filling == figure.filling)
        .map_or("", |(label, _)| label);
    let filling = list(FILLINGS.map(|(label, _)| (label, label)), filled, |chosen| {
        FILLINGS
            .iter()
            .find(|(label, _)| *label == chosen)
            .inspect(|(_, filling)| edit(|settings| settings.figure.filling = *filling));
    });
    let upper = match figure.upper_prior {
        None => "",
        Some(ModelPrior::Flat) => "flat",
        Some(ModelPrior::Occam) => "occam",
        Some(ModelPrior::Weights(_)) => "sliders",
    };
    let priors = [
        ("", "Nothing"),
        ("flat", "The flat prior"),
        ("occam", "Occam’s prior"),
        ("sliders", "The prior as it is now"),
    ];
    let upper = list(priors, upper, |chosen| {
        edit(|settings| {
            settings.figure.upper_prior =
                if chosen == "sliders" { Some(settings.prior.clone()) } else { chosen.parse().ok() }
        });
    });
    let smoothing = slider("change", ["0.3", "3", "0.1"], settings.smoothing, |factor| {
        edit(|settings| settings.smoothing = factor)
    });
    let mut controls = vec![
        el("div.pair")
            .child(labelled("Filled", filling))
            .child(labelled("Above the diagonal", upper)),
        labelled(
            &format!("Smoothing × {}", settings.smoothing),
            smoothing.attr("id", "smoothing").flag("disabled", !has_samples),
        )
        .key("smoothing"),
        checkbox(text("Limits above the densities"), figure.titles, true, |on| {
            edit(|settings| settings.figure.titles = on)
        }),
        checkbox(text("Densities on one scale"), figure.equal_areas, true, |on| {
            edit(|settings| settings.figure.equal_areas = on)
        }),
        checkbox(text("Small print"), figure.notes, true, |on| {
            edit(|settings| settings.figure.notes = on)
        }),
        checkbox(text("Samples"), figure.samples, has_samples, |on| {
            edit(|settings| settings.figure.samples = on)
        }),
    ];
    controls.extend((!has_samples).then(|| hint(NEEDS_SAMPLES)));
    controls
}

fn axis(app: &App, dataset: &Dataset, variable: &Variable) -> Node {
    let short_name = dataset.short_name(&variable.name);
    let (name, also_name) = (variable.name.clone(), variable.name.clone());
    let label = text_box("input", &variable.latex, move |typed| {
        edit(|settings| {
            assign(
                &mut settings.figure.labels,
                &name,
                (!typed.is_empty()).then(|| typed.to_owned()),
            )
        });
        Ok(())
    });
    let range =
        app.analysis.settings().figure.ranges.get(&variable.name).copied().map(interval_text);
    let range = text_box("input", &range.unwrap_or_default(), move |typed| {
        let range = optional(typed, interval)?;
        edit(|settings| assign(&mut settings.figure.ranges, &also_name, range));
        Ok(())
    });
    el("div.axis")
        .key(&variable.name)
        .child(el("span").text(short_name))
        .child(label.attr("aria-label", &format!("Label of {short_name}")))
        .child(
            range
                .attr("aria-label", &format!("Axis range of {short_name}"))
                .attr("placeholder", "low to high"),
        )
        .children(axis_kind(app, variable, short_name))
}

/// The list of kinds of axis, and for a periodic one the box for its turn.
fn axis_kind(app: &App, variable: &Variable, short_name: &str) -> Vec<Node> {
    let choose = {
        let name = variable.name.clone();
        move |axis| prefer(|own| assign(&mut own.axes, &name, axis))
    };
    let (chosen, turn) = match app.analysis.preferences().axes.get(&variable.name) {
        None => ("Automatic", None),
        Some(AxisKind::Linear) => ("Linear", None),
        Some(AxisKind::Log) => ("Logarithmic", None),
        Some(AxisKind::Periodic(turn)) => ("Periodic", Some(*turn)),
    };
    let prior = variable.presence.iter().find_map(|presence| match presence {
        Presence::Column { bounds, .. } => Interval::new(bounds.lower?, bounds.upper?),
        _ => None,
    });
    let first_turn = prior.unwrap_or(Interval { lower: 0.0, upper: std::f64::consts::TAU });
    let choose_turn = choose.clone();
    let kinds = ["Automatic", "Linear", "Logarithmic", "Periodic"].map(|kind| (kind, kind));
    let kinds = list(kinds, chosen, move |kind| {
        choose(match kind {
            "Linear" => Some(AxisKind::Linear),
            "Logarithmic" => Some(AxisKind::Log),
            "Periodic" => Some(AxisKind::Periodic(first_turn)),
            _ => None,
        })
    });
    let turn = turn.map(|turn| {
        let input = text_box("input", &interval_text(turn), move |typed| {
            interval(typed).map(|turn| choose_turn(Some(AxisKind::Periodic(turn))))
        });
        let input = input.attr("aria-label", &format!("One turn of {short_name}"));
        el("label.turn")
            .text("One turn")
            .child(input.flag("disabled", !app.analysis.has_all_samples()))
    });
    let kinds = kinds.attr("aria-label", &format!("Kind of axis of {short_name}"));
    [kinds.flag("disabled", !app.analysis.has_all_samples())].into_iter().chain(turn).collect()
}

pub fn bands(app: &App, dataset: &Dataset) -> Vec<Node> {
    let bands = &app.analysis.settings().figure.bands;
    let absent: Vec<_> =
        Band::hubble_pair().into_iter().filter(|band| !bands.contains(band)).collect();
    let hubble = (dataset.variable("H0").is_some() && !absent.is_empty()).then(|| {
        button("button", "Add Planck’s and Riess’s H₀", move || {
            edit(|settings| settings.figure.bands.extend(absent.clone()))
        })
    });
    let actions = el("div.row").child(button("button", "Add a band", add_band)).children(hubble);
    let advice = (!bands.is_empty())
        .then(|| hint("Parameter, label, mean and σ. A σ of 0 draws a marker line."));
    advice
        .into_iter()
        .chain(
            bands
                .iter()
                .enumerate()
                .map(|(at, band)| band_row(dataset, at, band).children(measure_band(app, band))),
        )
        .chain([actions])
        .collect()
}

/// A marker at the mean of the parameter in focus, where the user will see it.
fn add_band() {
    let band = with(|app| {
        let variable = app.analysis.focus(app.analysis.current()?)?;
        let mean = (0..variable.presence.len())
            .find_map(|model| app.analysis.marginal(variable, model))
            .map_or(0.0, |marginal| marginal.mean());
        Some(Band {
            parameter: variable.name.clone(),
            label: String::new(),
            mean: finite(&format!("{mean:.2e}"))?,
            sd: 0.0,
        })
    });
    edit(|settings| settings.figure.bands.extend(band));
}

fn edit_band(at: usize, change: &dyn Fn(&mut Band)) {
    edit(|settings| settings.figure.bands.get_mut(at).map_or((), change));
}

fn band_row(dataset: &Dataset, at: usize, band: &Band) -> Node {
    let names = dataset
        .variables
        .iter()
        .map(|variable| (&variable.name, variable_label(dataset, variable)));
    let parameter = list(names, &band.parameter, move |name| {
        edit_band(at, &|band| name.clone_into(&mut band.parameter))
    });
    let label = text_box("input", &band.label, move |typed| {
        edit_band(at, &|band| typed.clone_into(&mut band.label));
        Ok(())
    });
    let mean = text_box("input", &short(band.mean), move |typed| {
        number(typed).map(|mean| edit_band(at, &|band| band.mean = mean))
    });
    let sd = text_box("input", &short(band.sd), move |typed| {
        number(typed).map(|sd| edit_band(at, &|band| band.sd = sd.abs()))
    });
    let remove = {
        let band = band.clone();
        move || edit(|settings| settings.figure.bands.retain(|other| *other != band))
    };
    let fields = [
        (parameter, "Parameter"),
        (label.attr("placeholder", "label"), "Label"),
        (mean, "Mean"),
        (sd, "σ"),
    ];
    el("div.band")
        .children(
            fields.map(|(field, name)| {
                field.attr("aria-label", &format!("{name} of band {}", at + 1))
            }),
        )
        .child(icon_button("button.icon.close", &format!("Remove band {}", at + 1), remove))
}
