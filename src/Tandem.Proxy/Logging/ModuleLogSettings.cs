using System.Collections.Immutable;

namespace Tandem.Proxy;

/// <summary>The modules that have a level or a syslog facility of their own.</summary>
internal sealed record ModuleLogSettings(
    ImmutableDictionary<string, LogLevel> Levels, ImmutableDictionary<string, string> Facilities);
