//! Extreme units, weights and sizes.

use crate::draws::*;
use crate::support::assert_near;
use chainmix::averaging::{JointMixer, Mixture};
use chainmix::chain::{Bounds, Sampling};
use chainmix::marginals::{Column, Joint, Marginal, Scatter};
use chainmix::numeric::{Random, normal_quantile};

#[test]
fn limits_are_the_same_in_any_units() {
    let skewed = |p: f64| libm::exp(0.4 * normal_quantile(p));
    let expected = ends(&constraint(&[(1.0, &marginal(skewed, FREE))]), 0);
    for (offset, unit) in [(0.0, 1e-30), (0.0, 1e30), (0.0, 1e-200), (0.0, 1e200), (2.4e6, 1e-4)] {
        let found = ends(&constraint(&[(1.0, &marginal(|p| offset + unit * skewed(p), FREE))]), 0);
        assert_near((found.0 - offset) / unit, expected.0, 1e-4);
        assert_near((found.1 - offset) / unit, expected.1, 1e-4);
    }
}

#[test]
fn a_constant_column_is_a_point() {
    let constant = column(vec![0.06, 0.06, 0.060_000_000_000_000_005], FREE);
    assert_eq!(Marginal::of(&constant, 1.0), Marginal::point(0.06));
    assert!(Joint::of(&constant, &column(vec![1.0, 2.0, 3.0], FREE), 1.0).is_none());
}

#[test]
fn rows_without_a_value_are_left_out() {
    let mut rows = points(1, 5000, |a, b| [a, b]);
    rows.iter_mut().filter(|row| row[0] < 0.0).for_each(|row| row[1] = f64::NAN);
    let [x, y] = columns(&rows, [FREE; 2]);
    assert_near(Marginal::of(&y, 1.0).sd(), 1.0, 0.05);
    assert!(Joint::of(&x, &y, 1.0).unwrap().density_at(-1.0, 0.0) < 1e-3);
    assert!(Scatter::of(&x, &y, 100).points.iter().all(|point| point[0] >= 0.0));
    assert!(Column::from_rows(vec![f64::NAN], &[1.0], FREE, Sampling::Mcmc).is_none());
}

#[test]
fn far_rows_of_tiny_weight_cost_no_resolution() {
    let (mut values, mut weights) = (ideal(normal_quantile), vec![6e3; 20_000]);
    values.extend([-1e6, 1e9]);
    weights.extend([1e-66, 1e-40]);
    let marginal =
        Marginal::of(&Column::from_rows(values, &weights, FREE, Sampling::Nested).unwrap(), 1.0);
    assert_near(marginal.density_at(0.0), 0.3989, 0.005);
    assert_eq!(constraint(&[(1.0, &marginal)]).value_latex(0), r"0.0\pm 1.0");
}

#[test]
fn a_bound_that_the_samples_ignore_is_ignored() {
    assert_eq!(marginal(normal_quantile, above(0.0)).active_bounds(), FREE);
}

fn awkward_column(random: &mut Random, weights: &[f64]) -> Column {
    let unit = [1e-30, 1e-13, 1.0, 1e30][random.below(4)];
    let (offset, kind) = ([0.0, 1.0, -1e9 * unit][random.below(3)], random.below(5));
    let mut draw = |row: usize| match kind {
        0 => random.normal(),
        1 => random.below(3) as f64,
        2 => libm::pow(random.uniform(), -4.0),
        3 => f64::from(u8::from(row == 1)),
        _ => row as f64,
    };
    let values: Vec<f64> = (0..weights.len()).map(|row| offset + unit * draw(row)).collect();
    let bounds = [FREE, above(offset), Bounds::new(offset, offset + 2.0 * unit)][random.below(3)];
    Column::from_rows(values, weights, bounds, Sampling::Mcmc).unwrap()
}

#[test]
fn awkward_runs_give_finite_ordered_results() {
    let mut random = Random::new(7);
    let mut earlier = (Marginal::point(0.0), None);
    for _ in 0..400 {
        let (rows, decades) = ([1, 2, 3, 25, 400][random.below(5)], [0.0, 70.0][random.below(2)]);
        let weights: Vec<f64> =
            (0..rows).map(|_| libm::pow(0.1, decades * random.uniform())).collect();
        let [x, y] = [(); 2].map(|()| awkward_column(&mut random, &weights));
        let smoothing = [0.0, 1.0, 1.0, 1e9][random.below(4)];
        let marginal = Marginal::of(&x, smoothing);
        let text = serde_json::to_string(&marginal).unwrap();
        assert_eq!(serde_json::from_str::<Marginal>(&text).unwrap(), marginal);
        for parts in [&[(1.0, &marginal)][..], &[(0.6, &marginal), (0.4, &earlier.0)]] {
            let (mixture, found) = (Mixture::new(parts).unwrap(), constraint(parts));
            let (from, to) = mixture.range();
            assert!(from < to && (to - from).is_finite() && found.sd.is_finite());
            assert!(mixture.curve(from, to).iter().all(|p| p[1].is_finite() && p[1] >= 0.0));
            for (index, limit) in found.limits.iter().enumerate() {
                assert!(limit.lower.unwrap_or(f64::MIN) <= limit.upper.unwrap_or(f64::MAX));
                let printed = found.value_latex(index);
                assert!(!printed.contains("NaN") && printed.len() < 200, "{printed}");
            }
        }
        let joint = Joint::of(&x, &y, smoothing);
        let varies = |column| Marginal::of(column, 1.0).as_point().is_none();
        assert_eq!(joint.is_some(), varies(&x) && varies(&y));
        if let Some(joint) = &joint {
            let text = serde_json::to_string(joint).unwrap();
            assert!(text.len() < 61_000 && &serde_json::from_str::<Joint>(&text).unwrap() == joint);
            let mixer = JointMixer::new(&[joint, earlier.1.as_ref().unwrap_or(joint)]);
            for contours in [joint.contours(&[0.95]), mixer.contours(&[1.0, 1.0], &[0.95])] {
                assert!(contours[0].rings.concat().concat().iter().all(|x| x.is_finite()));
            }
        }
        earlier = (marginal, joint);
    }
}
