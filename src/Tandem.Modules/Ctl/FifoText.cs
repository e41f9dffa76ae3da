using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>How the protocol of lines spells values. A struct is <c>name:value,name:value</c>.</summary>
internal static class FifoText
{
    // Each letter stands, after a backslash, for the character in its place. The last two matter only in a struct.
    private const string Letters = "\\nrt0oc";
    private const string Characters = "\\\n\r\t\0:,";
    private const int EscapedEverywhere = 5;

    public static RpcValue Read(string line)
    {
        var text = new StringBuilder();
        for (int index = 0; index < line.Length; index++)
        {
            int escape = line[index] == '\\' && index + 1 < line.Length ? Letters.IndexOf(line[index + 1]) : -1;
            text.Append(escape < 0 ? line[index] : Characters[escape]);
            index += escape < 0 ? 0 : 1;
        }

        return text.ToString();
    }

    public static string Line(RpcValue value) => Spell(value, isNested: false) + "\n";

    private static string Spell(RpcValue value, bool isNested) => value switch
    {
        RpcStruct members =>
            string.Join(',', members.Select(one => $"{Spell(one.Name, true)}:{Spell(one.Value, true)}")),
        RpcArray list => string.Join(',', list.Select(item => Spell(item, true))),
        RpcSequence sequence => Spell(new RpcArray(sequence.Items), isNested),
        _ => Escape(value.ToString()!, isNested ? Characters.Length : EscapedEverywhere),
    };

    private static string Escape(string text, int kinds)
    {
        var escaped = new StringBuilder();
        foreach (char character in text)
        {
            int escape = Characters.IndexOf(character, 0, kinds);
            _ = escape < 0 ? escaped.Append(character) : escaped.Append('\\').Append(Letters[escape]);
        }

        return escaped.ToString();
    }
}
