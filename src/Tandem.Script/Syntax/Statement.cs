using Tandem.Script.Diagnostics;

namespace Tandem.Script.Syntax;

internal abstract record Statement(SourceSpan Span);

/// <summary>A call or an assignment.</summary>
internal sealed record ExpressionStatement(Expression Expression) : Statement(Expression.Span);

internal sealed record IfStatement(
    Expression Condition, IReadOnlyList<Statement> Then, IReadOnlyList<Statement> Else, SourceSpan Span)
    : Statement(Span);

internal sealed record WhileStatement(Expression Condition, IReadOnlyList<Statement> Body, SourceSpan Span)
    : Statement(Span);

internal sealed record SwitchStatement(Expression Subject, IReadOnlyList<SwitchCase> Cases, SourceSpan Span)
    : Statement(Span);

/// <summary><c>Label</c> is null for <c>default</c>; <c>IsPattern</c> marks <c>case /"…"</c>.</summary>
internal sealed record SwitchCase(Expression? Label, bool IsPattern, IReadOnlyList<Statement> Body, SourceSpan Span);

internal sealed record BreakStatement(SourceSpan Span) : Statement(Span);

internal enum LeaveKind
{
    Return,
    Exit,
    Drop,
}

/// <summary><c>return</c>, <c>exit</c> or <c>drop</c>, each with or without a value.</summary>
internal sealed record LeaveStatement(LeaveKind Kind, Expression? Value, SourceSpan Span) : Statement(Span);
