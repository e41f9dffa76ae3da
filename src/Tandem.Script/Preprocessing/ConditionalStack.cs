using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>The open <c>#!ifdef</c> regions. One may start in one file and end in another.</summary>
internal sealed class ConditionalStack(DiagnosticBag diagnostics)
{
    private readonly Stack<Region> _open = new();

    public bool IsSkipping => _open.TryPeek(out Region? region) && !(region.IsReached && region.Holds);

    public void Open(Token directive, bool holds) => _open.Push(new Region(directive, !IsSkipping, holds, false));

    // Kamailio starts with a stray or a second #!else, so neither is an error.
    public void Else(Token directive)
    {
        if (!_open.TryPop(out Region? region))
        {
            diagnostics.Warning(
                SyntaxCodes.StrayConditional, "`#!else` without `#!ifdef`", directive.Span, "has no effect");
            return;
        }

        if (region.HasElse)
        {
            diagnostics.Warning(
                SyntaxCodes.StrayConditional, "a second `#!else` in one region", directive.Span,
                "turns back to the first branch", $"the region starts at {region.Directive.Span}");
        }

        _open.Push(region with { Holds = !region.Holds, HasElse = true });
    }

    public void Close(Token directive)
    {
        if (!_open.TryPop(out _))
        {
            diagnostics.Error(
                SyntaxCodes.StrayConditional, "`#!endif` without `#!ifdef`", directive.Span, "closes nothing",
                "remove it, or look for an `#!ifdef` that is misspelt");
        }
    }

    public void ReportUnclosed()
    {
        foreach (Region region in _open.Reverse())
        {
            diagnostics.Error(
                SyntaxCodes.UnclosedConditional, $"this `#!{region.Directive.Text}` is not closed",
                region.Directive.Span, "opened here", "add `#!endif` on a line of its own");
        }
    }

    private sealed record Region(Token Directive, bool IsReached, bool Holds, bool HasElse);
}
