#pragma once

/// Each prints its figures with report(). The targets are in the script that calls them.
namespace octavo::bench {

void againstZita();
void evenness();
void growth();
void preparation();
void manyChannels();
void bank();
void silence(const char* configFile);

}  // namespace octavo::bench
