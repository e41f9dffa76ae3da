using System.Collections.Frozen;
using System.Globalization;

namespace Tandem.Proxy.Gateways;

/// <summary>
/// The replies to a probe that show a gateway to be alive: every 2xx, and those that the config adds.
/// </summary>
internal sealed class ReplyCodes
{
    private const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;

    private readonly FrozenSet<int> _added;
    private readonly string _written;

    private ReplyCodes(IEnumerable<int> added, string written)
    {
        _added = added.ToFrozenSet();
        _written = written;
    }

    public static ReplyCodes Success { get; } = new([], "");

    /// <summary>Reads codes with commas between: <c>403,405</c>.</summary>
    public static Parsed<ReplyCodes> ParseList(string text)
    {
        List<int> codes = [];
        foreach (string item in text.Split(',', Tidy))
        {
            if (NumberIn(item, 100, 699) is not { } code)
            {
                return new Refusal($"`{item}` is not a reply code", "write codes from 100 to 699, as in `403,405`");
            }

            codes.Add(code);
        }

        return new ReplyCodes(codes, text);
    }

    /// <summary>Reads <c>class=3;code=403</c>. As in Kamailio, an item that is neither adds nothing.</summary>
    /// <param name="passOver">Is told of each such item.</param>
    public static ReplyCodes ParseRules(string text, Action<string> passOver)
    {
        List<int> codes = [];
        foreach (string item in text.Split(';', Tidy))
        {
            string[] parts = item.ToUpperInvariant().Split('=', StringSplitOptions.TrimEntries);
            if (parts is ["CODE", var digits] && NumberIn(digits, 100, 699) is { } code)
            {
                codes.Add(code);
            }
            else if (parts is ["CLASS", var digit] && NumberIn(digit, 1, 6) is { } hundreds)
            {
                codes.AddRange(Enumerable.Range(hundreds * 100, 100));
            }
            else
            {
                passOver(item);
            }
        }

        return new ReplyCodes(codes, text);
    }

    public bool Contains(int code) => code is >= 200 and < 300 || _added.Contains(code);

    /// <summary>As the config has it.</summary>
    public override string ToString() => _written;

    private static int? NumberIn(string text, int least, int most) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        && number >= least
        && number <= most
            ? number
            : null;
}
