//! The generated code of the `hinan.v1` gRPC API.
