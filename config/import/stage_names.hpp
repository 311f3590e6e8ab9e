#pragma once

#include <string>
#include <string_view>

#include "config/import/stage.hpp"

/// The sections that the import NAME makes: `filter.NAME-1`, `filter.NAME-preamp`, `curve.NAME-2`.
namespace octavo::config {

/// `number` counts the stages of that kind, from 1.
std::string sectionFor(const Stage& stage, std::string_view import, std::size_t number);

bool isStageOf(std::string_view section, std::string_view import);
bool isPreampOf(std::string_view section, std::string_view import);

}  // namespace octavo::config
