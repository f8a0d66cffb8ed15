//! Ticks and their labels.

use crate::support::assert_near;
use chainmix::figures::tex::{self, Typeset};
use chainmix::figures::{Notation, Room, Scale, Ticks};
use chainmix::numeric::Random;

fn room(length: f64, along: bool) -> Room {
    Room { length, size: 12.0, along, overhang: [0.0; 2] }
}

#[track_caller]
fn assert_labels(scale: Scale, length: f64, expected: &[&str]) {
    let ticks = Ticks::new(&scale, &room(length, true));
    let expected: Vec<Typeset> = expected.iter().map(|label| Typeset::math(label)).collect();
    assert!(
        ticks.labels().eq(&expected),
        "{:?}",
        ticks.major.iter().map(|t| scale.value(t.share)).collect::<Vec<_>>()
    );
}

#[test]
fn ticks_are_round_numbers() {
    assert_labels(Scale::linear(62.0, 78.0), 130.0, &["65", "70", "75"]);
    assert_labels(Scale::linear(-1.4, 0.4), 200.0, &["-1.0", "-0.5", "0.0"]);
    assert_labels(Scale::linear(0.0205, 0.0237), 150.0, &["0.021", "0.022", "0.023"]);
    assert_labels(Scale::log(0.005, 20.0), 300.0, &["0.01", "0.1", "1", "10"]);
}

#[test]
fn long_numbers_share_a_power_of_ten_or_an_offset() {
    let label = |from, to| tex::plain(&Notation::of(&Scale::linear(from, to)).label("x"));
    assert_eq!(label(60.0, 80.0), "x");
    assert_eq!(label(1.0398, 1.0421), "x");
    assert_eq!(label(1.95e-9, 2.25e-9), "x / 10⁻⁹");
    assert_eq!(label(2_459_000.21, 2_459_000.29), "x − 2459000.3");
    assert_eq!(label(-1.000_004, -0.999_996), "(x + 1) / 10⁻⁶");
    assert_labels(Scale::linear(1.95e-9, 2.25e-9), 130.0, &["2.0", "2.1", "2.2"]);
}

#[test]
fn labels_never_touch_each_other_or_leave_their_axis() {
    let mut random = Random::new(3);
    for case in 0..4000 {
        let span = libm::pow(10.0, 40.0 * random.uniform() - 20.0);
        let from = span * (random.uniform() - 0.5) * libm::pow(10.0, 9.0 * random.uniform() - 1.0);
        let scale = match case % 5 {
            0 => Scale::log(span, span * libm::pow(10.0, 30.0 * random.uniform().powi(3))),
            _ => Scale::linear(from, from + span),
        };
        let room = room(8.0 + 900.0 * random.uniform().powi(2), case % 2 == 0);
        let ticks = Ticks::new(&scale, &room);
        let mut taken = -1e-3;
        for tick in &ticks.major {
            let Some(label) = &tick.label else { continue };
            let reach = room.size * if room.along { label.width / 2.0 } else { 0.35 };
            assert!(tick.share * room.length - reach >= taken, "{scale:?} in {room:?}");
            taken = tick.share * room.length + reach;
        }
        assert!(taken <= room.length + 1e-3, "{scale:?} in {room:?}");
        assert!(
            scale.log || room.length < 180.0 || ticks.labels().count() >= 2,
            "{scale:?} in {room:?}"
        );
    }
}

#[test]
fn any_range_gives_a_usable_scale() {
    let ends = [0.0, 1.0, -1.0, 1e-320, 1e308, -1e308, f64::NAN, f64::INFINITY];
    for (from, to) in ends.iter().flat_map(|&from| ends.map(|to| (from, to))) {
        for scale in [Scale::linear(from, to), Scale::log(from, to)] {
            assert_near(scale.share(scale.value(0.25)), 0.25, 1e-6);
            let ticks = Ticks::new(&scale, &room(300.0, true));
            assert!(ticks.major.iter().all(|tick| (-1e-6..=1.000_001).contains(&tick.share)));
        }
    }
}
