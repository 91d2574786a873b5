//! The things that a file can say about a node, an edge or a place.

macro_rules! fields {
    ($($field:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Field { $($field,)* }

        impl Field {
            pub(super) const NAMES: &[&str] = &[$($name),*];

            /// The field with exactly this name.
            pub(super) fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$field),)*
                    _ => None,
                }
            }
        }
    };
}

fields! {
    Id = "id",
    Name = "name",
    Lon = "lon",
    Lat = "lat",
    Population = "population",
    Shelter = "shelter",
    Capacity = "capacity",
    Demand = "demand",
    SetupCost = "setup_cost",
    Profit = "profit",
    Source = "source",
    Target = "target",
    Length = "length",
    Cost = "cost",
    ReverseLength = "reverse_length",
    ReverseCost = "reverse_cost",
}

impl Field {
    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}
