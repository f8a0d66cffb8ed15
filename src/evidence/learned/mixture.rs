//! φ before it is cut down: a mixture of shapes, each in its own frame.

use super::affine::{self, Affine};
use super::lanes::{self, Cloud, LANES, Pack, ZERO, splat};
use super::shape::Shape;
use crate::numeric::Random;

/// One part of a [`Mixture`].
#[derive(Clone)]
pub(super) struct Component {
    pub weight: f64,
    /// From latent coordinates to those of the shape.
    pub frame: Affine,
    pub shape: Shape,
}

impl Component {
    /// The log of its weight times its frame's Jacobian.
    pub fn ln_factor(&self) -> f64 {
        libm::log(self.weight) + self.frame.inverse().map_or(f64::NAN, |(_, ln_slope)| ln_slope)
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
    pub depth: Vec<Pack>,
    /// Each component's share of the density.
    pub responsibilities: Vec<Vec<Pack>>,
}

impl Mixture {
    /// The standard normal.
    pub fn normal(dimension: usize) -> Self {
        let (frame, shape) = (Affine::identity(dimension), Shape::normal(dimension));
        Self { components: vec![Component { weight: 1.0, frame, shape }] }
    }

    pub fn dimension(&self) -> usize {
        self.components[0].shape.dimension
    }

    pub fn is_flexible(&self) -> bool {
        !self.components[0].shape.parameters.is_empty()
    }

    /// Roughly the operations that one row takes in one step of training.
    pub fn cost(&self) -> usize {
        self.components.iter().map(|c| 2 * c.frame.entries.len() + c.shape.cost() + 80).sum()
    }

    pub fn evaluate(&self, cloud: &Cloud) -> Evaluation {
        let packs = cloud.packs().len();
        let mut found = Evaluation {
            ln_density: Vec::with_capacity(packs),
            depth: vec![lanes::all(f32::MAX); packs],
            responsibilities: Vec::new(),
        };
        let mut y = vec![ZERO; cloud.dimension];
        for component in &self.components {
            let (frame, mut shape) =
                (lanes::narrow(&component.frame.entries), component.shape.prepared());
            let constant = splat(component.ln_factor() + shape.ln_constant);
            let at = |(point, depth): (&[Pack], &mut Pack)| {
                affine::apply(&frame, point, &mut y);
                let ln_density = shape.ln_density(&y) + constant;
                let near = shape.radius_squared.simd_lt(lanes::all(1e30));
                *depth = near.select(depth.min(shape.radius_squared), *depth);
                near.select(ln_density, lanes::all(-1e30))
            };
            found.responsibilities.push(cloud.packs().zip(&mut found.depth).map(at).collect());
        }
        let mut parts = vec![ZERO; self.components.len()];
        for pack in 0..packs {
            parts.iter_mut().zip(&found.responsibilities).for_each(|(part, all)| *part = all[pack]);
            found.ln_density.push(share_out(&mut parts));
            parts.iter().zip(&mut found.responsibilities).for_each(|(part, all)| all[pack] = *part);
        }
        found
    }

    /// About `count` draws, with weights that sum to 1. Every component gets some.
    pub fn draw(&self, count: usize, random: &mut Random) -> (Cloud, Vec<Pack>) {
        let d = self.dimension();
        let (mut cloud, mut weights) = (Cloud::new(d), Vec::new());
        for component in &self.components {
            let Some((unframe, _)) = component.frame.inverse() else { continue };
            let packs = ((component.weight * (count / LANES) as f64).round() as usize).max(1);
            let mut own =
                Cloud { dimension: d, values: (0..packs * d).map(|_| noise(random)).collect() };
            let mut shape = component.shape.prepared();
            own.packs_mut().for_each(|point| shape.transform_noise(point, random));
            cloud.values.extend(unframe.map(&own).values);
            weights.resize(weights.len() + packs, splat(component.weight / (packs * LANES) as f64));
        }
        (cloud, weights)
    }
}

/// Replaces log densities by their shares of the sum, and returns the log of that sum.
pub(super) fn share_out(parts: &mut [Pack]) -> Pack {
    if let [only] = parts {
        return std::mem::replace(only, Pack::ONE);
    }
    let top = parts.iter().fold(parts[0], |top, &part| top.max(part));
    let mut sum = ZERO;
    for part in parts.iter_mut() {
        // Shares this small are dropped, since their products would be slow subnormal numbers.
        *part = (*part - top).simd_gt(lanes::all(-25.0)).select(lanes::exp(*part - top), ZERO);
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
