//! The two modalities, which the syntax and every model of belief share.

/// One modality, less its agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `[a]`
    Believes,
    /// `<a>`
    Possible,
}

impl Mode {
    pub fn dual(self) -> Self {
        match self {
            Self::Believes => Self::Possible,
            Self::Possible => Self::Believes,
        }
    }
}
