//! GeoJSON features, borrowed from the text. Coordinates are parsed one feature at a time.

use std::borrow::Cow;
use std::collections::BTreeMap;

use geo::{Coord, Geometry, LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::context::quoted;
use super::json::{self, Key};
use super::record::Cell;
use crate::network::RowKind;
use crate::{Error, Result};

pub(super) const FEATURES: RowKind = RowKind::Element("features");

pub(super) type Properties<'a> = BTreeMap<Key<'a>, Cell<'a>>;

/// A feature collection. `P` is what to make of each feature's properties.
#[derive(Deserialize)]
struct Collection<'a, P> {
    #[serde(borrow)]
    features: Option<Vec<Feature<'a, P>>>,
    #[serde(default)]
    credit: Cell<'a>,
}

#[derive(Deserialize)]
pub(super) struct Feature<'a, P> {
    #[serde(borrow)]
    geometry: Option<Shape<'a>>,
    pub(super) properties: Option<P>,
}

#[derive(Deserialize)]
struct Shape<'a> {
    #[serde(borrow, rename = "type")]
    kind: Cow<'a, str>,
    coordinates: Option<&'a RawValue>,
}

/// The features of a collection, or a lone feature, and the `credit` that stands beside them.
pub(super) fn read<'a, P: Deserialize<'a>>(
    text: &'a str,
) -> Result<(Vec<Feature<'a, P>>, Option<String>)> {
    let collection: Collection<P> = serde_json::from_str(text).map_err(json::error)?;
    let features = match collection.features {
        Some(features) => features,
        None => match serde_json::from_str::<Feature<P>>(text).map_err(json::error)? {
            Feature { geometry: None, .. } => {
                return Err(Error::invalid("it is JSON, but not a GeoJSON FeatureCollection"));
            }
            feature => vec![feature],
        },
    };
    Ok((features, collection.credit.text().map(String::from)))
}

/// A longitude and a latitude, and perhaps a height, which is ignored.
#[derive(Deserialize)]
#[serde(try_from = "Vec<f64>")]
struct Corner(Coord);

impl TryFrom<Vec<f64>> for Corner {
    type Error = &'static str;

    fn try_from(numbers: Vec<f64>) -> Result<Self, Self::Error> {
        match numbers[..] {
            [x, y, ..] => Ok(Self(Coord { x, y })),
            _ => Err("too few numbers"),
        }
    }
}

fn line(corners: Vec<Corner>) -> LineString {
    corners.into_iter().map(|corner| corner.0).collect()
}

fn polygon(rings: Vec<Vec<Corner>>) -> Polygon {
    let mut rings = rings.into_iter().map(line);
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

impl<P> Feature<'_, P> {
    pub(super) fn is_drawn(&self) -> bool {
        self.geometry.is_some()
    }

    pub(super) fn geometry(&self) -> Result<Option<Geometry>> {
        let Some(shape) = &self.geometry else { return Ok(None) };
        Ok(Some(match &*shape.kind {
            "Point" => Point(shape.parse::<Corner>()?.0).into(),
            "MultiPoint" => MultiPoint(line(shape.parse()?).into_points()).into(),
            "LineString" => line(shape.parse()?).into(),
            "MultiLineString" => MultiLineString(shape.parts(line)?).into(),
            "Polygon" => polygon(shape.parse()?).into(),
            "MultiPolygon" => MultiPolygon(shape.parts(polygon)?).into(),
            other => {
                let kind = quoted(other);
                return Err(Error::invalid(format!("{kind} is not a point, line or polygon")));
            }
        }))
    }
}

impl<'a> Shape<'a> {
    fn parse<T: Deserialize<'a>>(&self) -> Result<T> {
        let parsed = self.coordinates.and_then(|text| serde_json::from_str(text.get()).ok());
        parsed.ok_or_else(|| Error::invalid(format!("these are not a {}'s coordinates", self.kind)))
    }

    fn parts<T: Deserialize<'a>, U>(&self, part: fn(T) -> U) -> Result<Vec<U>> {
        Ok(self.parse::<Vec<T>>()?.into_iter().map(part).collect())
    }
}
