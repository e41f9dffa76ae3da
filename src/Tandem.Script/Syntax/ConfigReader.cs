using Tandem.Script.Diagnostics;

namespace Tandem.Script.Syntax;

/// <summary>Turns a config file and its includes into a syntax tree.</summary>
internal static class ConfigReader
{
    public static ConfigSyntax Read(string path, ReadOptions options, DiagnosticBag diagnostics) =>
        throw new NotSupportedException("Configs cannot be parsed yet.");
}
