//! How a [`Reason`] travels in a gRPC status.

use std::collections::HashMap;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::v1::Reason;

const DOMAIN: &str = "hinan";
const PREFIX: &str = "REASON_";

/// A status travels in headers, which many clients cap at 8 KB. The message is there twice: once
/// percent-encoded, at up to three times its size, and once in base64.
const LONGEST_MESSAGE: usize = 1600;

impl Reason {
    /// The reason in a status's details, or `Unspecified` if hinan did not make the status.
    ///
    /// ```
    /// use hinan_proto::v1::Reason;
    ///
    /// assert_eq!(Reason::of(&Reason::NoPlan.status("too far")), Reason::NoPlan);
    /// assert_eq!(Reason::of(&tonic::Status::unavailable("no route")), Reason::Unspecified);
    /// ```
    pub fn of(status: &Status) -> Self {
        let info = status.get_details_error_info().filter(|info| info.domain == DOMAIN);
        info.and_then(|info| Self::from_str_name(&format!("{PREFIX}{}", info.reason)))
            .unwrap_or_default()
    }

    /// A status with this reason and its code. A very long message is cut short.
    pub fn status(self, message: &str) -> Status {
        let message = match message.char_indices().find(|&(at, _)| at >= LONGEST_MESSAGE) {
            Some((end, _)) => format!("{}…", &message[..end]),
            None => message.to_owned(),
        };
        let name = self.as_str_name().trim_start_matches(PREFIX);
        let details = ErrorDetails::with_error_info(name, DOMAIN, HashMap::new());
        Status::with_error_details(self.code(), message, details)
    }

    fn code(self) -> Code {
        match self {
            Self::Unspecified => Code::Unknown,
            Self::InvalidInput => Code::InvalidArgument,
            Self::NoPlan => Code::FailedPrecondition,
            Self::MemoryLimit | Self::TooLarge | Self::QueueFull | Self::DiskFull => {
                Code::ResourceExhausted
            }
            Self::TimeLimit => Code::DeadlineExceeded,
            Self::NetworkNotFound | Self::NotFound => Code::NotFound,
            Self::Cancelled => Code::Cancelled,
            Self::Damaged => Code::DataLoss,
            Self::NewerFormat => Code::Unimplemented,
            Self::Unauthenticated => Code::Unauthenticated,
            Self::ReadOnly => Code::PermissionDenied,
            Self::Stopping => Code::Unavailable,
            Self::Internal => Code::Internal,
        }
    }
}
