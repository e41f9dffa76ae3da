using System.Text.RegularExpressions;

namespace Tandem.Script.Values;

/// <summary>Tells by its name whether a variable, argument, parameter, column or header holds a password.</summary>
internal static partial class SecretNames
{
    public const string Pattern =
        @"(?:passw|passphrase|(?<![a-z])(?:pass|pin|pw)(?![a-z])|pwd|secret|(?<![a-z])ha1|token|api[-_]?key)";

    public static bool Covers(string name) =>
        Secret().IsMatch(name) && !name.EndsWith("_column", StringComparison.Ordinal);

    [GeneratedRegex(Pattern + @"|authorization|^\$auth\(resp|^\$\(?auth\.resp", RegexOptions.IgnoreCase)]
    private static partial Regex Secret();
}
