//! A mixture of flows, each in its own frame.

use super::affine::{self, Affine};
use super::flow::Flow;
use super::lanes::{self, LANES, Pack, Points, ZERO, splat};
use crate::numeric::Random;

/// The operations that a component takes on one row, beyond those of its frame and its flow.
const COMPONENT_COST: usize = 80;
/// Beyond this |z|² single precision may overflow, and ln φ is taken as its negative.
const OVERFLOW: f32 = 1e30;
/// Shares below e to this are dropped, since their products would be slow subnormal numbers.
const LEAST_LN_SHARE: f32 = -25.0;

/// One part of a [`Mixture`].
#[derive(Clone)]
pub(super) struct Component {
    pub weight: f64,
    /// From latent coordinates to those of the flow.
    pub frame: Affine,
    pub flow: Flow,
}

impl Component {
    /// The log of its weight times its frame's Jacobian.
    pub fn ln_factor(&self) -> f64 {
        libm::log(self.weight) + self.frame.inverse().map_or(f64::NAN, |(_, ln_slope)| ln_slope)
    }

    /// At least `count` draws.
    fn draw(&self, count: usize, random: &mut Random) -> Points {
        let dimension = self.flow.dimension;
        let values = (0..count.div_ceil(LANES) * dimension).map(|_| noise(random)).collect();
        let (mut points, mut flow) = (Points { dimension, values }, self.flow.prepared());
        points.packs_mut().for_each(|point| flow.transform_noise(point, random));
        // A singular frame has no density anywhere, so such a mixture is never chosen.
        self.frame.inverse().map(|(inverse, _)| inverse.map(&points)).unwrap_or(points)
    }
}

/// A normalised density over latent coordinates. The weights sum to 1.
#[derive(Clone)]
pub(super) struct Mixture {
    pub components: Vec<Component>,
}

/// A mixture at some points.
pub(super) struct Evaluation {
    pub ln_density: Vec<Pack>,
    /// The least |z|² in any component: how far out each point lies.
    pub radius_squared: Vec<Pack>,
    /// Each component's share of the density.
    pub responsibilities: Vec<Vec<Pack>>,
}

impl Mixture {
    /// The standard normal.
    pub fn normal(dimension: usize) -> Self {
        let (frame, flow) = (Affine::identity(dimension), Flow::normal(dimension));
        Self { components: vec![Component { weight: 1.0, frame, flow }] }
    }

    pub fn dimension(&self) -> usize {
        self.components[0].flow.dimension
    }

    pub fn has_flows(&self) -> bool {
        !self.components[0].flow.parameters.is_empty()
    }

    pub fn is_normal(&self) -> bool {
        self.components.len() == 1 && !self.has_flows()
    }

    /// Roughly the operations that one row takes in one step of training.
    pub fn cost(&self) -> usize {
        self.components
            .iter()
            .map(|c| 2 * c.frame.matrix.len() + c.flow.cost() + COMPONENT_COST)
            .sum()
    }

    pub fn evaluate(&self, points: &Points) -> Evaluation {
        let packs = points.packs().len();
        let mut found = Evaluation {
            ln_density: Vec::with_capacity(packs),
            radius_squared: vec![lanes::all(f32::MAX); packs],
            responsibilities: Vec::new(),
        };
        let mut y = vec![ZERO; points.dimension];
        for component in &self.components {
            let (frame, mut flow) = (component.frame.narrowed(), component.flow.prepared());
            let constant = splat(component.ln_factor() + flow.ln_constant);
            let is_identity = component.frame.is_identity();
            let at = |(point, radius_squared): (&[Pack], &mut Pack)| {
                if !is_identity {
                    affine::apply(&frame, point, &mut y);
                }
                let ln_density = flow.ln_density(if is_identity { point } else { &y }) + constant;
                let near = flow.radius_squared.simd_lt(lanes::all(OVERFLOW));
                *radius_squared =
                    near.select(radius_squared.min(flow.radius_squared), *radius_squared);
                near.select(ln_density, lanes::all(-OVERFLOW))
            };
            found
                .responsibilities
                .push(points.packs().zip(&mut found.radius_squared).map(at).collect());
        }
        let mut parts = vec![ZERO; self.components.len()];
        for pack in 0..packs {
            parts.iter_mut().zip(&found.responsibilities).for_each(|(part, all)| *part = all[pack]);
            found.ln_density.push(softmax(&mut parts));
            parts.iter().zip(&mut found.responsibilities).for_each(|(part, all)| all[pack] = *part);
        }
        found
    }

    /// `count` draws in random order, for a multiple of the lanes.
    pub fn draw(&self, count: usize, random: &mut Random) -> Points {
        if let [only] = &self.components[..] {
            return only.draw(count, random);
        }
        // Systematic sampling gives each component its share of the draws to within one.
        let (mut reached, mut done) = (random.uniform(), 0);
        let mut columns = vec![Vec::new(); self.dimension()];
        for component in &self.components {
            reached += component.weight * count as f64;
            let own = (reached as usize).min(count) - done;
            let drawn = component.draw(own, random).columns();
            columns.iter_mut().zip(drawn).for_each(|(all, drawn)| all.extend(&drawn[..own]));
            done += own;
        }
        columns.iter_mut().for_each(|column| column.resize(count, 0.0));
        for last in 1..count {
            let other = random.below(last + 1);
            columns.iter_mut().for_each(|column| column.swap(last, other));
        }
        Points::from_columns(&columns)
    }
}

/// Replaces log densities by their shares of the sum, and returns the log of that sum.
pub(super) fn softmax(parts: &mut [Pack]) -> Pack {
    if let [only] = parts {
        return std::mem::replace(only, Pack::ONE);
    }
    let top = parts.iter().fold(parts[0], |top, &part| top.max(part));
    let mut sum = ZERO;
    for part in parts.iter_mut() {
        *part =
            (*part - top).simd_gt(lanes::all(LEAST_LN_SHARE)).select(lanes::exp(*part - top), ZERO);
        sum += *part;
    }
    let per_sum = Pack::ONE / sum;
    parts.iter_mut().for_each(|part| *part *= per_sum);
    top + lanes::ln(sum)
}

/// Sixteen standard normal draws, by the polar method.
fn noise(random: &mut Random) -> Pack {
    let (mut along, mut squares) = ([0.0; LANES], [0.0; LANES]);
    let mut lane = 0;
    while lane < LANES {
        let [x, y] = [random.uniform(), random.uniform()].map(|u| (2.0 * u - 1.0) as f32);
        if x * x + y * y < 1.0 {
            along[lane..lane + 2].copy_from_slice(&[x, y]);
            squares[lane..lane + 2].fill(x * x + y * y);
            lane += 2;
        }
    }
    let squares = Pack::from_array(squares);
    Pack::from_array(along) * (lanes::ln(squares).abs() * 2.0 / squares).sqrt()
}
