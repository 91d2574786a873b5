//! The questions that a planner asks next. The library has yet to answer them.

use std::sync::Arc;

use crate::call::Call;
use crate::error::{Error, Result};
use crate::store::Answer;

pub async fn unavailable<Q>(_: Arc<Call>, _: Q) -> Result<Answer> {
    Err(Error::internal("this release cannot answer that question yet"))
}
