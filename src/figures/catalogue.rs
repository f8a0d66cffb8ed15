//! The figures and tables on offer.

/// A figure of an analysis.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum FigureId {
    /// Every chosen parameter and every pair of them.
    Triangle,
    /// One panel of the triangle on its own.
    Panel {
        /// The parameter that runs across.
        x: String,
        /// The parameter that runs up; without one, the panel shows the density of `x`.
        y: Option<String>,
    },
    /// One parameter's density in each model and averaged, across data sets.
    Marginals,
    /// One parameter's limits by model and data set.
    Whisker,
}
