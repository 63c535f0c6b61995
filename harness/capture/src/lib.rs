//! Streams logic analyser captures of an HD44780 bus.
