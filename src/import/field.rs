//! The things that a file can say about a node, an edge or a place.

use super::Hazard;

macro_rules! fields {
    ($($field:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Field { $($field,)* }

        impl Field {
            pub(super) const NAMES: &[&str] = &[$($name),*];
            pub(super) const ALL: &[Self] = &[$(Self::$field),*];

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
    Node = "node",
    Name = "name",
    Lon = "lon",
    Lat = "lat",
    X = "x",
    Y = "y",
    Geometry = "geometry",
    Population = "population",
    Shelter = "shelter",
    Capacity = "capacity",
    Hazard = "hazard",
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
    pub(super) const OF_NODES: &[Self] = {
        use Field::*;
        &[
            Id, Name, Lon, Lat, X, Y, Geometry, Population, Shelter, Capacity, Demand, SetupCost,
            Profit,
        ]
    };

    pub(super) const OF_EDGES: &[Self] = {
        use Field::*;
        &[Source, Target, Length, Cost, Capacity, ReverseLength, ReverseCost, Geometry]
    };

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(super) fn is_coordinate(self) -> bool {
        matches!(self, Self::Lon | Self::Lat | Self::X | Self::Y)
    }

    pub(super) fn counts_people(self) -> bool {
        matches!(self, Self::Population | Self::Capacity)
    }

    pub(super) fn is_number(self) -> bool {
        use Field::*;
        let amounts = [Demand, SetupCost, Profit, Length, Cost, ReverseLength, ReverseCost];
        self.is_coordinate() || self.counts_people() || amounts.contains(&self)
    }

    /// The headers that stand for this field, the surest first, in lower case and with only their
    /// letters and digits.
    pub(super) fn headers(self, hazard: Option<Hazard>) -> impl Iterator<Item = &'static str> {
        let headers = match self {
            Self::Id => "id nodeid node osmid",
            Self::Node => "node nodeid junction junctionid ノード ノードid",
            Self::Name => {
                "name 名称 施設場所名 施設名 施設名称 避難所名 避難所名称 避難場所名 sheltername \
                 facilityname sitename sname label block"
            }
            Self::Lon => "lon longitude lng long 経度 東経",
            Self::Lat => "lat latitude 緯度 北緯",
            Self::X => "x x座標 xcoord pointx easting",
            Self::Y => "y y座標 ycoord pointy northing",
            Self::Geometry => "geometry wkt geom thegeom",
            Self::Population => {
                "population pop people residents inhabitants 人口 総人口 人口総数 jinko"
            }
            Self::Shelter => "shelter isshelter shelterid 避難所",
            Self::Capacity => "capacity 想定収容人数 収容人数 収容可能人数 収容人員 定員 cap",
            Self::Hazard => hazard.map_or("", hazard_headers),
            Self::Demand => "demand",
            Self::SetupCost => "setupcost",
            Self::Profit => "profit prize",
            Self::Source => "source from u fromnode fromid sourceid node1 start 始点",
            Self::Target => "target to v tonode toid targetid node2 end 終点",
            Self::Length => "length lengthm distance distancem dist len 距離 延長 長さ weight",
            Self::Cost => "cost",
            Self::ReverseLength => "reverselength",
            Self::ReverseCost => "reversecost",
        };
        headers.split_whitespace()
    }
}

/// In English, as 国土地理院 publishes them, and as in the municipal standard data set.
fn hazard_headers(hazard: Hazard) -> &'static str {
    match hazard {
        Hazard::Flood => "flood 洪水 災害種別洪水",
        Hazard::Landslide => {
            "landslide 崖崩れ土石流及び地滑り 災害種別崖崩れ土石流及び地滑り 土砂災害"
        }
        Hazard::StormSurge => "stormsurge 高潮 災害種別高潮",
        Hazard::Earthquake => "earthquake 地震 災害種別地震",
        Hazard::Tsunami => "tsunami 津波 災害種別津波",
        Hazard::Fire => "fire 大規模な火事 災害種別大規模な火事 大規模火災",
        Hazard::InlandFlood => "inlandflood 内水氾濫 災害種別内水氾濫",
        Hazard::Volcano => "volcano 火山現象 災害種別火山現象",
    }
}
