using System.Runtime.CompilerServices;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Script.Checks;

/// <summary>Finds the statements that follow one which always leaves.</summary>
internal sealed class UnreachableCheck(Outline outline, DiagnosticBag diagnostics)
{
    [Flags]
    private enum Ends
    {
        /// <summary>The route is left.</summary>
        Never = 0,
        Next = 1,
        Break = 2,
    }

    public void Run()
    {
        foreach (List<Statement> body in outline.Scope.Bodies.Values)
        {
            Block(body);
        }
    }

    private static string Describe(Statement statement) => statement switch
    {
        LeaveStatement leave => $"it follows the `{leave.Kind.ToString().ToLowerInvariant()}`",
        BreakStatement => "it follows the `break`",
        IfStatement => "every path leaves in the `if`",
        _ => "every path leaves in the `switch`",
    };

    /// <summary>Whether another define could put something else between them.</summary>
    private static bool IsConditional(SourceSpan leaving, SourceSpan next)
    {
        ReadOnlySpan<byte> content = leaving.File.Content;
        int number = 0;
        foreach (Range line in content.Split((byte)'\n'))
        {
            bool isBetween = ++number > leaving.Line && number < next.Line;
            if (isBetween && content[line].TrimStart(" \t"u8) is [(byte)'#' or (byte)'!', (byte)'!', ..])
            {
                return true;
            }
        }

        return leaving.File != next.File;
    }

    private Ends Block(IReadOnlyList<Statement> statements)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new PathLimitException();
        }

        Ends ends = Ends.Next;
        Statement? leaving = null;
        foreach (Statement statement in statements)
        {
            // A second way out is a harmless habit.
            if (leaving is not null && statement is LeaveStatement or BreakStatement)
            {
                continue;
            }

            if (leaving is not null && !IsConditional(leaving.Span, statement.Span))
            {
                string help = $"{Describe(leaving)} at line {leaving.Span.Line}";
                diagnostics.Warning(CheckCodes.Unreachable, "this statement never runs", statement.Span, help: help);
                break;
            }

            ends = (ends & Ends.Break) | EndsOf(statement);
            leaving = ends.HasFlag(Ends.Next) ? null : statement;
        }

        return ends;
    }

    private Ends EndsOf(Statement statement)
    {
        switch (statement)
        {
            case LeaveStatement:
                return Ends.Never;
            case BreakStatement:
                return Ends.Break;
            case IfStatement branch:
                Ends ends = Block(branch.Then);
                for (; branch.Else is [IfStatement next]; branch = next)
                {
                    ends |= Block(next.Then);
                }

                return ends | Block(branch.Else);
            case SwitchStatement choice:
                Ends[] cases = [.. choice.Cases.Select(option => Block(option.Body))];
                bool goesOn = choice.Cases.All(option => option.Label is not null)
                    || cases.Any(end => end.HasFlag(Ends.Break))
                    || cases[^1].HasFlag(Ends.Next);
                return goesOn ? Ends.Next : Ends.Never;
            case WhileStatement loop:
                Block(loop.Body);
                return Ends.Next;
            default:
                return Ends.Next;
        }
    }
}
