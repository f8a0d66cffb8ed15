//! Two-dimensional densities, their contours and their averages.

use crate::draws::*;
use crate::support::assert_near;
use chainmix::averaging::JointMixer;
use chainmix::chain::{Bounds, Sampling};
use chainmix::marginals::{Column, Contour, Joint, Scatter};

const LEVELS: [f64; 2] = [0.68, 0.95];

type Shape = fn(f64, f64) -> [f64; 2];

fn joint(shape: impl Fn(f64, f64) -> [f64; 2], bounds: [Bounds; 2]) -> Joint {
    let [x, y] = columns(&points(1, 30_000, shape), bounds);
    Joint::of(&x, &y, 1.0).unwrap()
}

#[track_caller]
fn assert_holds_its_levels(contours: &[Contour], fresh: &[[f64; 2]]) {
    for contour in contours {
        assert_near(share_inside(contour, fresh), contour.level, 0.015);
        assert!(contour.rings.iter().all(|ring| ring.first() == ring.last()));
    }
}

#[test]
fn a_gaussian_has_round_contours_of_few_points() {
    let joint = joint(|a, b| [a, b], [FREE; 2]);
    assert_near(joint.density_at(0.0, 0.0), 1.0 / std::f64::consts::TAU, 0.006);
    for (contour, radius) in joint.contours(&LEVELS).iter().zip([1.5096, 2.4477]) {
        let [ring] = &contour.rings[..] else { panic!("{} rings", contour.rings.len()) };
        assert!((40..160).contains(&ring.len()), "{} points", ring.len());
        ring.iter().for_each(|&[x, y]| assert_near(libm::hypot(x, y), radius, 0.08));
    }
}

#[test]
fn contours_hold_their_share_of_fresh_samples_and_stay_within_bounds() {
    let cases: [(Shape, [Bounds; 2]); 7] = [
        (|a, b| [1e-20 * a, 1e9 + a + 0.01 * b], [FREE; 2]),
        (|a, b| [a.abs(), b], [above(0.0), FREE]),
        (|a, b| [a.abs() + 0.3 * b, a.abs()], [FREE, above(0.0)]),
        (|a, b| [a.abs(), a.abs() + 0.3 * b.abs()], [above(0.0); 2]),
        (|a, b| [a, a * a + 0.5 * b], [FREE; 2]),
        (|a, b| [a + 4.0 * (1e3 * b).fract().abs().round(), b], [FREE; 2]),
        (
            |a, b| [libm::erf(a / 2_f64.sqrt()), libm::erf(b / 2_f64.sqrt())],
            [Bounds::new(-1.0, 1.0); 2],
        ),
    ];
    for (shape, bounds) in cases {
        let joint = joint(shape, bounds);
        let fresh = points(2, 20_000, shape);
        for contours in
            [joint.contours(&LEVELS), JointMixer::new(&[&joint]).contours(&[1.0], &LEVELS)]
        {
            assert_holds_its_levels(&contours, &fresh);
            for point in contours[1].rings.concat() {
                assert!((0..2).all(|k| bounds[k].lower.is_none_or(|wall| point[k] >= wall)));
            }
        }
    }
}

#[test]
fn a_ring_has_a_hole() {
    let shape =
        |a: f64, b: f64| [libm::cos(99.0 * a), libm::sin(99.0 * a)].map(|c| c * (5.0 + 0.5 * b));
    let contours = joint(shape, [FREE; 2]).contours(&LEVELS);
    assert_eq!(contours[1].rings.len(), 2);
    assert_eq!(share_inside(&contours[1], &[[0.0, 0.0], [5.0, 0.0]]), 0.5);
}

#[test]
fn a_joint_is_small_survives_json_and_transposes() {
    let joint = joint(|a, b| [a.abs(), a.abs() + b], [above(0.0), FREE]);
    let text = serde_json::to_string(&joint).unwrap();
    assert!(text.len() < 61_000);
    assert_eq!(serde_json::from_str::<Joint>(&text).unwrap(), joint);
    assert!(serde_json::from_str::<Joint>(&text.replace("\"}", "AB\"}")).is_err());
    assert_near(joint.density_at(0.0, 0.0), 1.0 / std::f64::consts::PI, 0.025);
    assert_eq!(joint.transposed().density_at(1.1, 0.4), joint.density_at(0.4, 1.1));
    assert_eq!(joint.transposed().density_at(0.0, -0.01), 0.0);
}

#[test]
fn mixed_contours_hold_their_share_of_both_models() {
    let broad: Shape = |a, b| [3.0 * a, 2.0 * b];
    let others: [(Shape, [Bounds; 2]); 4] = [
        (|a, b| [1.0 + 0.01 * a, 0.02 * b], [FREE; 2]),
        (|a, b| [a, a + 0.02 * b], [FREE; 2]),
        (|a, b| [60.0 + a, b], [FREE; 2]),
        (|a, b| [a.abs(), b.abs()], [above(0.0); 2]),
    ];
    let first = joint(broad, [FREE; 2]);
    for (shape, bounds) in others {
        let mixer = JointMixer::new(&[&first, &joint(shape, bounds)]);
        for count in [0, 4000, 16_000, 20_000] {
            let fresh = [points(2, 20_000 - count, broad), points(3, count, shape)].concat();
            let weights = [(20_000 - count) as f64, count as f64];
            assert_holds_its_levels(&mixer.contours(&weights, &LEVELS), &fresh);
        }
        assert!(
            mixer.contours(&[0.0, 0.0], &LEVELS).iter().all(|contour| contour.rings.is_empty())
        );
    }
    assert!(JointMixer::new(&[]).contours(&[], &LEVELS)[1].rings.is_empty());
}

#[test]
fn a_scatter_follows_the_weights() {
    let weights: Vec<f64> = (0..1000).map(|row| if row < 500 { 1.0 } else { 3.0 }).collect();
    let values = (0..1000).map(f64::from).collect();
    let column = Column::from_rows(values, &weights, FREE, Sampling::Mcmc).unwrap();
    let Scatter { points } = Scatter::of(&column, &column, 200);
    assert_eq!((points.len(), points.iter().filter(|point| point[0] < 499.5).count()), (200, 50));
}
