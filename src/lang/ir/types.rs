//! Types, with every size known.

use std::sync::Arc;

/// What a cell holds: a 32-bit integer, or the bits of a double.
pub type Value = i64;

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Value,
    pub high: Value,
}

impl Interval {
    pub const BOOL: Self = Self::new(0, 1);
    pub const INT16: Self = Self::new(i16::MIN as Value, i16::MAX as Value);
    pub const INT32: Self = Self::new(i32::MIN as Value, i32::MAX as Value);
    pub const ANY: Self = Self::new(Value::MIN, Value::MAX);

    pub const fn new(low: Value, high: Value) -> Self {
        Self { low, high }
    }

    pub fn contains(self, value: Value) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn count(self) -> usize {
        self.high.saturating_sub(self.low).saturating_add(1).max(0) as usize
    }

    pub fn values(self) -> std::ops::RangeInclusive<Value> {
        self.low..=self.high
    }

    /// The `index`-th of all tuples over `intervals`, with the last place varying fastest.
    pub fn tuple(intervals: &[Self], mut index: usize) -> Vec<Value> {
        let mut tuple = vec![0; intervals.len()];
        for (value, interval) in tuple.iter_mut().zip(intervals).rev() {
            *value = interval.low + (index % interval.count()) as Value;
            index /= interval.count();
        }
        tuple
    }

    /// The number of tuples over `intervals`.
    pub fn tuples(intervals: &[Self]) -> usize {
        intervals.iter().fold(1, |product, interval| product.saturating_mul(interval.count()))
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "[{}, {}]", self.low, self.high)
    }
}

/// The type of a variable, a constant or an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Bool,
    /// `None` is a plain `int`: 16 bits as a variable, 32 as a constant.
    Int(Option<Interval>),
    /// A scalar set, told from others by where it is declared.
    Scalar {
        set: u32,
        size: u32,
    },
    Double,
    Str,
    Clock {
        hybrid: bool,
    },
    Chan {
        urgent: bool,
        broadcast: bool,
    },
    Array(Arc<ArrayType>),
    /// The fields, and the number of cells in all of them.
    Struct(Arc<[Field]>, usize),
}

#[derive(Debug, PartialEq)]
pub struct ArrayType {
    pub element: Type,
    /// A bounded integer or a scalar set.
    pub index: Type,
    pub size: usize,
    pub depth: usize,
}

#[derive(Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub offset: u32,
    /// The depth of `ty`.
    pub depth: usize,
}

impl Type {
    pub const INT: Self = Self::Int(None);

    /// The number of cells.
    pub fn size(&self) -> usize {
        match self {
            Self::Array(array) => array.size,
            Self::Struct(_, size) => *size,
            _ => 1,
        }
    }

    /// How many arrays and structs lie around the innermost value.
    pub fn depth(&self) -> usize {
        match self {
            Self::Array(array) => array.depth,
            Self::Struct(fields, _) => 1 + fields.iter().map(|field| field.depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    pub fn is_integral(&self) -> bool {
        matches!(self, Self::Bool | Self::Int(_))
    }

    /// Whether some cell of it is a clock.
    pub fn holds_clocks(&self) -> bool {
        match self.innermost() {
            Self::Struct(fields, _) => fields.iter().any(|field| field.ty.holds_clocks()),
            ty => matches!(ty, Self::Clock { .. }),
        }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Struct(..))
    }

    /// The values that a variable of this type may hold, or a constant if `constant`.
    pub fn range(&self, constant: bool) -> Interval {
        match *self {
            Self::Bool => Interval::BOOL,
            Self::Int(Some(range)) => range,
            Self::Int(None) if constant => Interval::INT32,
            Self::Int(None) => Interval::INT16,
            Self::Scalar { size, .. } => Interval::new(0, Value::from(size) - 1),
            _ => Interval::ANY,
        }
    }

    /// The type inside all array dimensions.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Array(array) => array.element.innermost(),
            _ => self,
        }
    }

    /// Visits the type of each cell, in order.
    pub fn cells(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Array(array) => array.index.range(false).values().for_each(|_| array.element.cells(visit)),
            Self::Struct(fields, _) => fields.iter().for_each(|field| field.ty.cells(visit)),
            _ => visit(self),
        }
    }

    /// The indices and fields that lead to the cell at `offset`, such as `[2].key`, and its type.
    pub fn path(&self, offset: usize) -> (String, &Self) {
        let (step, inner, offset) = match self {
            Self::Array(array) => {
                let size = array.element.size();
                (
                    format!("[{}]", array.index.range(false).low + (offset / size) as Value),
                    &array.element,
                    offset % size,
                )
            }
            Self::Struct(fields, _) => {
                let field = &fields[fields.partition_point(|field| field.offset as usize <= offset) - 1];
                (format!(".{}", field.name), &field.ty, offset - field.offset as usize)
            }
            _ => return (String::new(), self),
        };
        let (rest, ty) = inner.path(offset);
        (step + &rest, ty)
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Bool => f.write_str("bool"),
            Self::Int(None) => f.write_str("int"),
            Self::Int(Some(range)) => write!(f, "int[{},{}]", range.low, range.high),
            Self::Scalar { size, .. } => write!(f, "scalar[{size}]"),
            Self::Double => f.write_str("double"),
            Self::Str => f.write_str("string"),
            Self::Clock { hybrid } => f.write_str(if *hybrid { "hybrid clock" } else { "clock" }),
            Self::Chan { urgent, broadcast } => {
                write!(f, "{}{}chan", if *urgent { "urgent " } else { "" }, if *broadcast { "broadcast " } else { "" })
            }
            Self::Array(array) => write!(f, "array of {} {}", array.index.range(false).count(), array.element),
            Self::Struct(fields, _) => {
                write!(f, "struct {{ {} }}", fields.iter().map(|field| &*field.name).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
