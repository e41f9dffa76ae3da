using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Preprocessing;

/// <summary>
/// Expands variables while a config is read. <c>$env</c>, <c>$def</c>, <c>$defn</c> and <c>$HN</c> need no module.
/// </summary>
internal sealed class LoadTimeVariables(DefineTable defines, ReadOptions options)
{
    public bool TryExpand(
        ReadOnlySpan<byte> format, [NotNullWhen(true)] out byte[]? expanded, [NotNullWhen(false)] out string? fault)
    {
        var output = new List<byte>();
        expanded = null;
        while (format.IndexOf((byte)'$') is int dollar and >= 0)
        {
            output.AddRange(format[..dollar]);
            format = format[dollar..];
            if (!Read(format, out int length).TryGet(out byte[]? value, out Refusal? refusal))
            {
                fault = refusal.Message;
                return false;
            }

            output.AddRange(value);
            format = format[length..];
            if (output.Count > ConfigLimits.StringBytes)
            {
                fault = $"it expands to more than {ConfigLimits.StringBytes} bytes";
                return false;
            }
        }

        output.AddRange(format);
        expanded = [.. output];
        fault = null;
        return true;
    }

    private Parsed<byte[]> Read(ReadOnlySpan<byte> text, out int length)
    {
        if (Evaluate(text, out length) is { } simple)
        {
            return simple;
        }

        return options.ReadVariable is { } read && VariableParser.StartsVariable(text)
            ? read(new Text(text.ToArray()), defines.Values, out length)
            : new Refusal($"`{Encoding.UTF8.GetString(text[..length])}` has no value while the config is read");
    }

    // The text starts with $$, $class(name) or $(class(name)); anything else gives null.
    private byte[]? Evaluate(ReadOnlySpan<byte> text, out int length)
    {
        if (text.StartsWith("$$"u8))
        {
            length = 2;
            return [(byte)'$'];
        }

        bool isEnclosed = text.StartsWith("$("u8);
        int start = isEnclosed ? 2 : 1;
        int opening = start + SourceText.MeasureWord(text[start..]);
        int closing = text[opening..].StartsWith("("u8) ? text.IndexOf((byte)')') : -1;
        if (closing < 0 || (isEnclosed && !text[closing..].StartsWith("))"u8)))
        {
            length = closing < 0 ? opening : text.LastIndexOf((byte)')') + 1;
            return null;
        }

        length = closing + (isEnclosed ? 2 : 1);
        string name = Encoding.UTF8.GetString(text[(opening + 1)..closing]);
        return Encoding.ASCII.GetString(text[start..opening]) switch
        {
            "env" => Encoding.UTF8.GetBytes(options.GetEnvironment(name) ?? ""),
            "def" => defines.Values.GetValueOrDefault(name) ?? [],
            "defn" => AsNumber(defines.Values.GetValueOrDefault(name)),
            "HN" when HostName.Keys.Contains(name) =>
                Encoding.UTF8.GetBytes(HostName.Part(HostName.Own, name, HostName.AskSystem) ?? "<null>"),
            _ => null,
        };
    }

    private static byte[] AsNumber(byte[]? text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long number)
            ? Encoding.ASCII.GetBytes(number.ToString(CultureInfo.InvariantCulture))
            : [(byte)'0'];
}
