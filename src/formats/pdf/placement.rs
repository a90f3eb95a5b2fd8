//! Where the content of forms, annotations and patterns goes.

use super::matrix::{Bounds, MOST_ROUNDING, Matrix};
use super::syntax::{Dictionary, Document, Object, StreamObject};
use std::sync::Arc;

/// From the units of a form or a pattern to those around it.
pub(super) fn own_matrix(document: &mut Document, form: &Dictionary) -> Matrix {
    document.numbers(form.get("Matrix")).map_or(Matrix::IDENTITY, Matrix)
}

fn rectangle(document: &mut Document, dictionary: &Dictionary, key: &str) -> Option<Bounds> {
    document.numbers(dictionary.get(key)).map(Bounds::of_corners)
}

/// The form that shows an annotation, and the matrix that puts it in the sheet's units.
pub(super) fn appearance(
    document: &mut Document,
    annotation: &Object,
) -> Option<(Arc<StreamObject>, Matrix)> {
    const HIDDEN: u32 = 2;
    const NOT_ON_SCREEN: u32 = 32;
    let annotation = document.resolve(annotation).dictionary();
    let flags: u32 = document.get(&annotation, "F").integer().unwrap_or(0);
    let appearances = document.get(&annotation, "AP").dictionary();
    let normal = match document.get(&appearances, "N") {
        Object::Dictionary(states) => {
            let state = document.get(&annotation, "AS");
            document.get(&states, state.name())
        }
        form => form,
    };
    let form = normal.stream().filter(|_| flags & (HIDDEN | NOT_ON_SCREEN) == 0)?;
    let own = own_matrix(document, &form.dictionary);
    let from = rectangle(document, &form.dictionary, "BBox")?.through(own);
    let to = rectangle(document, &annotation, "Rect")?;
    let matrix = own.then(from.matrix().inverse()).then(to.matrix());
    (from.area() > 0.0 && to.area() > 0.0).then(|| (form.clone(), matrix))
}

/// The copy of a pattern's content that lies in the middle of a filled area.
pub(super) struct Cell {
    /// Its column and row among the copies.
    pub index: [i64; 2],
    /// From its units to points on the sheet.
    pub matrix: Matrix,
    /// Whether the area shows other copies too.
    pub repeats: bool,
}

impl Cell {
    /// `base` is the matrix with which the content that fills `area` began.
    pub fn of(
        document: &mut Document,
        pattern: &Dictionary,
        base: Matrix,
        area: Bounds,
    ) -> Option<Self> {
        let matrix = own_matrix(document, pattern).then(base);
        let first = rectangle(document, pattern, "BBox")?;
        let filled = area.through(matrix.inverse());
        let steps =
            ["XStep", "YStep"].map(|key| document.get(pattern, key).number().unwrap_or(0.0));
        let middle = |bounds: Bounds, axis: usize| bounds.low[axis].midpoint(bounds.high[axis]);
        let index = [0, 1].map(|axis| match steps[axis] {
            0.0 => 0,
            step => ((middle(filled, axis) - middle(first, axis)) / step).round() as i64,
        });
        let [x, y] = [0, 1].map(|axis| index[axis] as f64 * steps[axis]);
        let matrix = Matrix([1.0, 0.0, 0.0, 1.0, x, y]).then(matrix);
        let repeats = !first.through(matrix).covers(area, MOST_ROUNDING);
        Some(Self { index, matrix, repeats })
    }
}
