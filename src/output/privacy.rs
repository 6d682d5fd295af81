//! A run's privacy in plain words.

use pregion_engine::Guarantee;

use super::Finished;

impl Finished<'_> {
    fn noisy_links(&self) -> usize {
        self.outcome.links.iter().filter(|link| link.noise_scale.is_some()).count()
    }

    pub(super) fn epsilon_spent(&self) -> f64 {
        let has_spent = self.guarantee == Guarantee::Nominal || self.noisy_links() > 0;
        if has_spent { self.job.epsilon.get() } else { 0.0 }
    }

    /// One sentence for each thing to know, the most important first.
    pub(super) fn privacy_statement(&self) -> Vec<String> {
        let has_levels = self.job.regions.has_downward_links();
        let (epsilon, noisy) = (self.job.epsilon, self.noisy_links());
        let sentence = match self.guarantee {
            Guarantee::Nominal => {
                format!("Nominal ε = {epsilon}: noise on every downward link, but no proof.")
            }
            _ if !has_levels => "None needed: no region has a lower level than another.".to_owned(),
            _ if noisy == 0 => "None: nothing is protected.".to_owned(),
            _ if self.job.noise_seed.is_some() => {
                format!(
                    "None: the noise for ε = {epsilon} follows from --noise-seed, so it hides nothing."
                )
            }
            _ => "None: some downward links carry no noise.".to_owned(),
        };
        vec![sentence]
    }
}
