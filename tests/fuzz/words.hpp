#pragma once

#include "tests/fuzz/target.hpp"

/// Dictionaries that several targets share.
namespace octavo::fuzz {

/// The pieces of `text` between bars, after `first`.
Words wordsIn(std::string_view text, Words first = {});

/// Odd numbers, units, punctuation and encodings.
Words typedWords();

/// Those, and every section, key and choice of the parameter table.
Words iniWords();

}  // namespace octavo::fuzz
