use pregion_graph::Graph;

/// An algorithm on a public graph joined with a private one, in the two steps of Jiang et al.'s
/// PPG.
///
/// An analysis such as peeling takes the public graph first, once for all users. A query takes the
/// private graph first.
pub trait PublicPrivate<First = Graph, Second = Graph> {
    /// What one graph alone gives.
    type Partial;
    /// What the user gets.
    type Answer;

    /// Partial evaluation (PEVAL): the work that needs only the first graph.
    fn peval(&self, first: &First) -> Result<Self::Partial, String>;

    /// Incremental evaluation (INCEVAL): the rest. It cannot change `partial`, so nothing private
    /// can reach another user through that.
    fn inceval(&self, partial: &Self::Partial, second: &Second) -> Result<Self::Answer, String>;
}
