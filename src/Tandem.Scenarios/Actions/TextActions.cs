using System.Net;
using System.Text.RegularExpressions;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Sip;

namespace Tandem.Scenarios.Actions;

internal static partial class TextActions
{
    public static ActionBody Assign(Attributes element)
    {
        Variable target = element.RequiredVariable("assign_to");
        Template value = element.Template("value");
        return ScenarioAction.Plain(call => target.Set(call, value.Evaluate(call)));
    }

    public static ActionBody Trim(Attributes element) =>
        Rewrite(
            element.RequiredVariable("assign_to"),
            text => text.Slice(AsciiText.Trim(text.Bytes, Extent.All(text.Bytes))));

    public static ActionBody UrlEncode(Attributes element) => Rewrite(element.RequiredVariable("variable"), text =>
        TextValue.Of(ByteText.BytesOf(string.Concat(text.Bytes.Select(Escape))), text.HasOutsideText));

    public static ActionBody UrlDecode(Attributes element) => Rewrite(element.RequiredVariable("variable"), Decode);

    // A line end that a peer has encoded stays so, or it would begin a header of the peer's choosing.
    private static TextValue Decode(TextValue text)
    {
        string raw = ByteText.Raw(text.Bytes);
        byte[] encoded = text.HasOutsideText ? ByteText.BytesOf(EncodedLineEnd().Replace(raw, "%25$1")) : text.Bytes;
        return TextValue.Of(WebUtility.UrlDecodeToBytes(encoded, 0, encoded.Length), text.HasOutsideText);
    }

    [GeneratedRegex("%(0[adAD])")]
    private static partial Regex EncodedLineEnd();

    // All but RFC 3986's unreserved characters.
    private static string Escape(byte value) =>
        char.IsAsciiLetterOrDigit((char)value) || "-_.~"u8.Contains(value) ? $"{(char)value}" : $"%{value:X2}";

    private static ActionBody Rewrite(Variable variable, Func<TextValue, TextValue> change) =>
        ScenarioAction.Plain(call => variable.Set(call, change(variable.TextIn(call))));
}
