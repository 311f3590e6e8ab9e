#include "daemon/dsp/filter/word_length_model.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "daemon/dsp/decibels.hpp"
#include "daemon/dsp/filter/design.hpp"
#include "daemon/dsp/filter/response.hpp"

namespace octavo::dsp {
namespace {

constexpr std::size_t kPoints = kMaxSections * kMostOperations;

/// Exact, but for one error of size 1 at one of the points where FixedArithmetic rounds.
class OneError {
public:
    OneError(const WordFormat& format, std::size_t point)
        : eachProduct_(format.rounding == Rounding::EachProduct),
          feedback_(errorFeedbackWeights(format)),
          chosen_(point) {}

    void enterSection(std::size_t section) {
        point_ = section * kMostOperations;
        inLoop_ = true;
    }
    void leaveLoop() { inLoop_ = false; }

    double times(double coefficient, double word) {
        inexact_ = inexact_ || coefficient != std::rint(coefficient);
        return coefficient * word + (eachProduct_ ? error() : 0);
    }
    double word(double sum) { return sum + (eachProduct_ ? 0 : error()); }

    /// Whether the point exists and has anything to round.
    bool struck() const { return age_ > 0; }

private:
    double error() {
        const bool inexact = std::exchange(inexact_, false);
        if (point_++ != chosen_ || !inexact) return 0;
        const std::size_t age = age_++;
        if (age == 0) return 1;
        return inLoop_ && age <= feedback_.size() ? -feedback_[age - 1] : 0;
    }

    bool eachProduct_;
    std::array<double, 2> feedback_;
    std::size_t chosen_;
    std::size_t point_ = 0;
    std::size_t age_ = 0;
    bool inLoop_ = true;
    bool inexact_ = false;
};

/// Exact, and shows every word of the last sample.
class WordProbe : public DoubleArithmetic {
public:
    void enterSection(std::size_t section) { point_ = section * kMostOperations; }
    double word(double sum) { return words_[point_++] = sum; }
    const std::array<double, kPoints>& words() const { return words_; }

private:
    std::size_t point_ = 0;
    std::array<double, kPoints> words_{};
};

/// The responses from a section's input to each of its words, and to its output.
class WordResponses {
public:
    explicit WordResponses(const Realisation& realisation) : transfer_(transferOf(realisation)) {
        // All share the section's poles, so their first samples give their numerators.
        SectionSeries series({realisation});
        WordProbe probe;
        const std::array poles{1.0, transfer_.a1, transfer_.a2};
        for (std::size_t n = 0; n < kTerms; ++n) {
            series.tick(n == 0 ? 1 : 0, probe);
            for (std::size_t word = 0; word < kMostOperations; ++word) {
                for (std::size_t k = 0; k < poles.size() && n + k < kTerms; ++k) {
                    numerators_[word][n + k] += poles[k] * probe.words()[word];
                }
            }
        }
    }

    double largestWordGain(double rate, double hz) const {
        const auto delay = std::polar(1.0, -2 * std::numbers::pi * hz / rate);
        double largest = 0;
        for (const auto& numerator : numerators_) {
            std::complex<double> sum = 0;
            for (std::size_t n = kTerms; n-- > 0;) sum = sum * delay + numerator[n];
            largest = std::max(largest, std::abs(sum));
        }
        return largest / std::abs(1.0 + delay * (transfer_.a1 + delay * transfer_.a2));
    }

    Section section() const { return Section::fromBiquad(transfer_); }

private:
    /// The longest is the all-pass forms' x - y2.
    static constexpr std::size_t kTerms = 5;

    Biquad transfer_;
    std::array<std::array<double, kTerms>, kMostOperations> numerators_{};
};

/// From `lowest` to Nyquist, and closely around each resonance.
std::vector<double> probeFrequencies(const Sections& sections, double rate, double lowest) {
    std::vector<double> frequencies;
    for (int step = 0; step <= 600; ++step) {
        frequencies.push_back(lowest * std::pow(0.4999 * rate / lowest, step / 600.0));
    }
    for (Section around : sections) {
        const double warp = around.warp;
        for (int step = -100; step <= 100; ++step) {
            around.warp = warp * std::exp(std::min(around.damping, 1.0) * step / 50);
            if (around.poleHz(rate) >= lowest) frequencies.push_back(around.poleHz(rate));
        }
    }
    return frequencies;
}

double largestSineGain(const std::vector<Realisation>& realisations, double rate) {
    const std::vector<WordResponses> responses(realisations.begin(), realisations.end());
    Sections sections;
    for (const WordResponses& response : responses) sections.add(response.section());
    double largest = 0;
    for (const double hz : probeFrequencies(sections, rate, 0.01)) {
        double atInput = 1;
        for (std::size_t s = 0; s < sections.size(); ++s) {
            largest = std::max(largest, atInput * responses[s].largestWordGain(rate, hz));
            atInput *= std::abs(sections[s].response(rate, hz));
        }
    }
    return largest;
}

}  // namespace

double predictedNoisePower(const std::vector<Realisation>& sections, const WordFormat& format,
                           std::size_t ring) {
    double gain = 0;
    for (std::size_t point = 0; point < sections.size() * kMostOperations; ++point) {
        SectionSeries series(sections);
        OneError arithmetic(format, point);
        for (std::size_t n = 0; n < ring && (n == 0 || arithmetic.struck()); ++n) {
            const double y = series.tick(0, arithmetic);
            gain += y * y;
        }
    }
    return gain * format.step() * format.step() / 12;
}

Scaling neededScaling(const std::vector<Realisation>& sections, double rate, std::size_t ring) {
    SectionSeries series(sections);
    WordProbe probe;
    std::array<double, kPoints> sums{};
    std::array<double, kPoints> energies{};
    for (std::size_t n = 0; n < ring; ++n) {
        series.tick(n == 0 ? 1 : 0, probe);
        for (std::size_t word = 0; word < sections.size() * kMostOperations; ++word) {
            sums[word] += std::abs(probe.words()[word]);
            energies[word] += probe.words()[word] * probe.words()[word];
        }
    }
    const auto attenuation = [](double gain) {
        return Decibels::fromLinear(std::max(gain, 1.0)).value;
    };
    return {.l1Db = attenuation(std::ranges::max(sums)),
            .linfDb = attenuation(largestSineGain(sections, rate)),
            .l2Db = attenuation(std::sqrt(std::ranges::max(energies)))};
}

double responseErrorDb(const std::vector<Realisation>& sections, const FilterSpec& designed,
                       double rate) {
    Sections rounded;
    for (const Realisation& section : sections)
        rounded.add(Section::fromBiquad(transferOf(section)));
    const auto frequencies = probeFrequencies(designSections(designed, rate), rate, 10);
    const auto wantedAt = [&](double hz) { return std::abs(filterResponse(designed, rate, hz)); };
    // A filter that is quiet throughout is judged down to 40 dB below its own peak.
    const double peak = wantedAt(std::ranges::max(frequencies, {}, wantedAt));
    double worst = 0;
    for (const double hz : frequencies) {
        if (wantedAt(hz) <= std::min(peak, 1.0) / 100) continue;
        double got = 1;
        for (const Section& section : rounded) got *= std::abs(section.response(rate, hz));
        worst = std::max(worst, std::abs(Decibels::fromLinear(got / wantedAt(hz)).value));
    }
    return worst;
}

}  // namespace octavo::dsp
