using Tandem.Modules.Core;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.Xlog;

/// <summary>Colours for a log that goes to a terminal.</summary>
[Module("xlog")]
internal sealed class XlogColors(ProcessSettings process, Scope scope)
{
    // In the order of their codes in ECMA-48.
    private const string Letters = "srgybpcw";

    /// <summary>Whether <c>$C(xy)</c> gives its escape sequence even when the log goes to syslog.</summary>
    [Parameter("force_color")]
    public bool ForcesColor { get; set; }

    /// <summary>The colours of levels under <c>log_color</c>, as <c>L_ERR=cr;L_WARN=px</c>.</summary>
    [Parameter("log_colors")]
    public void SetLevelColors(string list)
    {
        foreach (string item in list.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            if (item.Split('=', StringSplitOptions.TrimEntries) is not [var name, var colors])
            {
                throw new ConfigException($"`{item}` is not a level with its colours", "write it as L_ERR=cr");
            }

            LogLevel level = XlogLevel.Parse(Text.From(name), scope).OrThrow().Level;
            process.LevelColors[level == XlogLevel.Critical ? LogLevel.Critical : level] = Sequence(colors).OrThrow();
        }
    }

    /// <summary>
    /// The escape sequence for a foreground and a background colour; empty unless a terminal may show it.
    /// </summary>
    [Variable("C", Key = "xy")]
    public Parsed<Variable> Color(VariableSite site)
    {
        if (!Sequence(site.Key).TryGet(out string? sequence, out Refusal? refusal))
        {
            return refusal;
        }

        Text text = Text.From(sequence);
        return new ComputedVariable(_ => ForcesColor || process.LogsToStandardError ? text : Text.Empty);
    }

    /// <summary>A capital foreground letter asks for bold.</summary>
    internal static Parsed<string> Sequence(string colors)
    {
        if (colors is not [var front, var back]
            || Digit(char.ToLowerInvariant(front)) is not { } foreground
            || Digit(back) is not { } background)
        {
            return new Refusal($"`{colors}` is not a pair of colours", $"use two of the letters x{Letters}");
        }

        return $"\e[{(char.IsUpper(front) ? 1 : 0)};3{foreground};4{background}m";
    }

    private static int? Digit(char letter) =>
        letter == 'x' ? 9 : Letters.IndexOf(letter) is >= 0 and var at ? at : null;
}
