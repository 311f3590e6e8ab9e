#include "daemon/dsp/real_fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <functional>
#include <mutex>
#include <new>

namespace octavo::dsp {
namespace {

fftwf_complex* asFftw(std::vector<std::complex<float>>& bins) {
    return reinterpret_cast<fftwf_complex*>(bins.data());
}

/// Of all FFTW, only the execution of a plan may run in two threads at once.
void runOnce(const std::function<fftwf_plan()>& makePlan) {
    static std::mutex planner;
    std::unique_lock lock(planner);
    fftwf_plan plan = makePlan();
    if (plan == nullptr) throw std::bad_alloc();
    lock.unlock();
    fftwf_execute(plan);
    lock.lock();
    fftwf_destroy_plan(plan);
}

}  // namespace

std::vector<std::complex<float>> spectrumOf(std::span<const float> signal, std::size_t size) {
    std::vector<float> padded(size);
    std::copy_n(signal.begin(), std::min(signal.size(), size), padded.begin());
    std::vector<std::complex<float>> bins(size / 2 + 1);
    runOnce([&] {
        return fftwf_plan_dft_r2c_1d(static_cast<int>(size), padded.data(), asFftw(bins),
                                     FFTW_ESTIMATE);
    });
    return bins;
}

std::vector<float> signalOf(std::span<const std::complex<float>> spectrum, std::size_t size) {
    std::vector<std::complex<float>> bins(spectrum.begin(), spectrum.end());
    bins.resize(size / 2 + 1);
    std::vector<float> signal(size);
    runOnce([&] {
        return fftwf_plan_dft_c2r_1d(static_cast<int>(size), asFftw(bins), signal.data(),
                                     FFTW_ESTIMATE);
    });
    for (float& sample : signal) sample /= static_cast<float>(size);
    return signal;
}

}  // namespace octavo::dsp
