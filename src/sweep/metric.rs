//! What a sweep measures.

use serde::{Deserialize, Serialize};

use crate::output::text;

/// Something that a sweep measures in each run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SweepMetric {
    /// The share of the exact top vertices that the run also ranks at the top.
    Precision,
    /// The mean relative error.
    Are,
    /// The root of the mean squared error: against the exact scores, or for ALS on held-out ratings.
    Rmse,
    /// The payload that crossed between regions.
    PayloadBytes,
    /// For ALS on implicit feedback: NDCG@10 on held-out rows.
    #[serde(rename = "ndcg_at_10")]
    NdcgAt10,
    /// For ALS on implicit feedback: precision@10 on held-out rows.
    #[serde(rename = "precision_at_10")]
    PrecisionAt10,
}

impl SweepMetric {
    pub(super) const ALL: [Self; 6] = [
        Self::Precision,
        Self::Are,
        Self::Rmse,
        Self::NdcgAt10,
        Self::PrecisionAt10,
        Self::PayloadBytes,
    ];

    /// What `results.csv` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Precision => "precision",
            Self::Are => "are",
            Self::Rmse => "rmse",
            Self::PayloadBytes => "payload_bytes",
            Self::NdcgAt10 => "ndcg_at_10",
            Self::PrecisionAt10 => "precision_at_10",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Precision => "Precision",
            Self::Are => "Mean relative error",
            Self::Rmse => "RMSE",
            Self::PayloadBytes => "WAN payload",
            Self::NdcgAt10 => "NDCG@10",
            Self::PrecisionAt10 => "Precision@10",
        }
    }

    pub(super) fn show(self, value: f64) -> String {
        match self {
            Self::Precision | Self::NdcgAt10 | Self::PrecisionAt10 => format!("{value:.3}"),
            Self::Are if value < 1e4 => format!("{}%", text::significant(100.0 * value, 3)),
            Self::Are => format!("{value:.1e}"),
            Self::Rmse => text::significant(value, 3),
            Self::PayloadBytes => text::bytes(value as u64),
        }
    }
}

/// One metric of one run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Measurement {
    pub metric: SweepMetric,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top_percent: Option<f64>,
    pub value: f64,
}

impl Measurement {
    pub fn new(metric: SweepMetric, value: f64) -> Self {
        Self { metric, top_percent: None, value }
    }
}
