//! GeoJSON features as a table: a column for each property, and two for a point in the geometry.

use std::collections::BTreeSet;

use super::header::Search;
use super::{Row, Table, too_wide};
use crate::import::context::spellings;
use crate::import::geojson::{self, FEATURES, Feature, Properties};
use crate::import::json::{self, Key};
use crate::import::record::Cell;
use crate::import::{geometry, limits};
use crate::{Error, Result};

pub(super) fn read(text: &str, search: &mut Search) -> Result<Table> {
    let mended = json::quote_non_finite(text);
    let (features, credit) = geojson::read::<Properties>(mended.as_deref().unwrap_or(text))?;
    if features.is_empty() {
        return Err(Error::invalid("it has no features"));
    }
    let properties = features.iter().flat_map(|feature| &feature.properties);
    let mut keys: BTreeSet<&Key> = BTreeSet::new();
    keys.extend(properties.flat_map(Properties::keys));
    if keys.len() > limits::COLUMNS {
        return Err(too_wide());
    }
    // The geometry outranks any properties that repeat it.
    let drawn = features.iter().any(Feature::is_drawn);
    keys.retain(|key| !(drawn && ["lon", "lat"].contains(&&*spellings(&key.0)[0])));

    let names = keys.iter().map(|key| &*key.0).chain(["lon", "lat"].into_iter().filter(|_| drawn));
    let names = Row { number: 0, cells: names.map(Cell::typed).collect() };
    let header = search.find([Ok(names)].into_iter())?.ok_or_else(|| search.failure())?;
    let rows = features.iter().enumerate().map(|(number, feature)| {
        let cells = cells(feature, &keys).map_err(|error| error.at(FEATURES.name(number)))?;
        Ok(Row { number, cells })
    });
    Ok(Table { credit, ..Table::collect(header, FEATURES, rows)? })
}

fn cells(feature: &Feature<Properties>, keys: &BTreeSet<&Key>) -> Result<Vec<Cell<'static>>> {
    let property = |key: &&Key| match feature.properties.as_ref().and_then(|all| all.get(*key)) {
        None | Some(Cell::Empty) => Cell::Empty,
        Some(Cell::Text(text)) => Cell::typed(text),
        Some(&Cell::Flag(flag)) => Cell::Flag(flag),
        Some(&Cell::Whole(number)) => Cell::Whole(number),
        Some(&Cell::Number(number)) => Cell::Number(number),
        Some(Cell::Nested) => Cell::Nested,
    };
    let at = feature.geometry()?.as_ref().map(geometry::point_inside).transpose()?.flatten();
    let coordinates = at.into_iter().flat_map(|at| [at.lon, at.lat]).map(Cell::Number);
    Ok(keys.iter().map(property).chain(coordinates).collect())
}
