using System.Text;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>The names defined so far, starting with those of the Kamailio release that Tandem follows.</summary>
internal sealed class DefineTable(DiagnosticBag diagnostics)
{
    private readonly Dictionary<string, SourceSpan?> _places = [];
    private readonly Dictionary<string, byte[]?> _values = new()
    {
        ["KAMAILIO_6"] = null,
        ["KAMAILIO_6_1"] = null,
        ["KAMAILIO_6_1_4"] = null,
        ["KAMAILIO_VERSION"] = "6001004"u8.ToArray(),
        ["OS_NAME"] = Quote(Encoding.ASCII.GetBytes(SystemName)),
    };

    /// <summary>Each define's text; null for one without a value.</summary>
    public IReadOnlyDictionary<string, byte[]?> Values => _values;

    private static string SystemName =>
        OperatingSystem.IsMacOS() ? "darwin"
        : OperatingSystem.IsFreeBSD() ? "freebsd"
        : OperatingSystem.IsWindows() ? "windows"
        : "linux";

    /// <summary>
    /// Makes one string of the text. Its escapes keep their meaning, but nothing in it can end the string.
    /// </summary>
    public static byte[] Quote(ReadOnlySpan<byte> text)
    {
        List<byte> quoted = [(byte)'"'];
        bool isEscaped = false;
        foreach (byte letter in text)
        {
            if (letter == '"' && !isEscaped)
            {
                quoted.Add((byte)'\\');
            }

            quoted.Add(letter);
            isEscaped = letter == '\\' && !isEscaped;
        }

        return [.. quoted, .. isEscaped ? "\\\""u8 : "\""u8];
    }

    public static ReadOnlySpan<byte> Unquote(ReadOnlySpan<byte> text) =>
        text is [(byte)'"', .., (byte)'"'] or [(byte)'\'', .., (byte)'\''] ? text[1..^1] : text;

    /// <summary>Defines a name that must be new. The place is null for a flag.</summary>
    public void Add(string name, byte[]? value, SourceSpan? place)
    {
        if (!_values.ContainsKey(name))
        {
            Set(name, value, place);
            return;
        }

        string first = !_places.TryGetValue(name, out SourceSpan? earlier) ? "it is predefined"
            : earlier is null ? "it was first defined on the command line"
            : $"it was first defined at {earlier}";
        diagnostics.Error(
            SyntaxCodes.RepeatedDefine, $"`{name}` is already defined", place, "defined again here",
            $"{first}\n`#!redefine` replaces a value, and `#!trydef` gives a default");
    }

    public void TryAdd(string name, byte[]? value, SourceSpan? place)
    {
        if (!_values.ContainsKey(name))
        {
            Set(name, value, place);
        }
    }

    public void Set(string name, byte[]? value, SourceSpan? place)
    {
        _values[name] = value is [] ? null : value;
        _places[name] = place;
    }
}
