//! The recognised datatypes: those of OWL 2 RL, and `rdf:langString`.
//!
//! A set of them is a `u64` whose bit `i` stands for `DATATYPES[i]`.

use std::ops::RangeInclusive;

/// Declares the enum and the table together, so that their orders cannot differ.
macro_rules! datatypes {
    ($($variant:ident = $iri:literal,)*) => {
        /// A recognised datatype.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Datatype {
            $($variant,)*
        }

        /// The N-Triples text of each recognised datatype.
        pub const DATATYPES: &[&str] = &[$(concat!("<", $iri, ">"),)*];

        impl Datatype {
            /// Every recognised datatype.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The datatype with this IRI.
            pub fn from_iri(iri: &str) -> Option<Self> {
                match iri {
                    $($iri => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

datatypes! {
    Literal = "http://www.w3.org/2000/01/rdf-schema#Literal",
    PlainLiteral = "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral",
    LangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString",
    XmlLiteral = "http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral",
    Decimal = "http://www.w3.org/2001/XMLSchema#decimal",
    Integer = "http://www.w3.org/2001/XMLSchema#integer",
    NonNegativeInteger = "http://www.w3.org/2001/XMLSchema#nonNegativeInteger",
    NonPositiveInteger = "http://www.w3.org/2001/XMLSchema#nonPositiveInteger",
    PositiveInteger = "http://www.w3.org/2001/XMLSchema#positiveInteger",
    NegativeInteger = "http://www.w3.org/2001/XMLSchema#negativeInteger",
    Long = "http://www.w3.org/2001/XMLSchema#long",
    Int = "http://www.w3.org/2001/XMLSchema#int",
    Short = "http://www.w3.org/2001/XMLSchema#short",
    Byte = "http://www.w3.org/2001/XMLSchema#byte",
    UnsignedLong = "http://www.w3.org/2001/XMLSchema#unsignedLong",
    UnsignedInt = "http://www.w3.org/2001/XMLSchema#unsignedInt",
    UnsignedShort = "http://www.w3.org/2001/XMLSchema#unsignedShort",
    UnsignedByte = "http://www.w3.org/2001/XMLSchema#unsignedByte",
    Float = "http://www.w3.org/2001/XMLSchema#float",
    Double = "http://www.w3.org/2001/XMLSchema#double",
    String = "http://www.w3.org/2001/XMLSchema#string",
    NormalizedString = "http://www.w3.org/2001/XMLSchema#normalizedString",
    Token = "http://www.w3.org/2001/XMLSchema#token",
    Language = "http://www.w3.org/2001/XMLSchema#language",
    Name = "http://www.w3.org/2001/XMLSchema#Name",
    NcName = "http://www.w3.org/2001/XMLSchema#NCName",
    NmToken = "http://www.w3.org/2001/XMLSchema#NMTOKEN",
    Boolean = "http://www.w3.org/2001/XMLSchema#boolean",
    HexBinary = "http://www.w3.org/2001/XMLSchema#hexBinary",
    Base64Binary = "http://www.w3.org/2001/XMLSchema#base64Binary",
    AnyUri = "http://www.w3.org/2001/XMLSchema#anyURI",
    DateTime = "http://www.w3.org/2001/XMLSchema#dateTime",
    DateTimeStamp = "http://www.w3.org/2001/XMLSchema#dateTimeStamp",
}

impl Datatype {
    /// The set of this datatype alone.
    pub const fn bit(self) -> u64 {
        1 << self as u32
    }

    /// The values of an integer datatype. The ends of `i128` stand for all that lies beyond them.
    pub fn integers(self) -> Option<RangeInclusive<i128>> {
        Some(match self {
            Self::Integer => i128::MIN..=i128::MAX,
            Self::NonNegativeInteger => 0..=i128::MAX,
            Self::NonPositiveInteger => i128::MIN..=0,
            Self::PositiveInteger => 1..=i128::MAX,
            Self::NegativeInteger => i128::MIN..=-1,
            Self::Long => i64::MIN.into()..=i64::MAX.into(),
            Self::Int => i32::MIN.into()..=i32::MAX.into(),
            Self::Short => i16::MIN.into()..=i16::MAX.into(),
            Self::Byte => i8::MIN.into()..=i8::MAX.into(),
            Self::UnsignedLong => 0..=u64::MAX.into(),
            Self::UnsignedInt => 0..=u32::MAX.into(),
            Self::UnsignedShort => 0..=u16::MAX.into(),
            Self::UnsignedByte => 0..=u8::MAX.into(),
            _ => return None,
        })
    }
}
