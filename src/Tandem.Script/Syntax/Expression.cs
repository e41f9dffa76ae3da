using Tandem.Script.Diagnostics;

namespace Tandem.Script.Syntax;

internal abstract record Expression(SourceSpan Span);

/// <summary>Also <c>yes</c>, <c>off</c> and their like, as 1 and 0.</summary>
internal sealed record NumberExpression(long Value, SourceSpan Span) : Expression(Span);

/// <summary>Neighbouring literals joined, with escapes and <c>#!subst</c> applied.</summary>
internal sealed record StringExpression(byte[] Value, SourceSpan Span) : Expression(Span);

/// <summary>
/// Unquoted text: a keyword (<c>uri</c>, <c>msg:len</c>, <c>myself</c>), a name (<c>INVITE</c>, <c>RELAY</c>), an
/// address or subnet (<c>10.0.0.0/8</c>, <c>[::1]</c>), a host or a socket (<c>udp:10.0.0.1:5060</c>).
/// </summary>
internal sealed record BareExpression(string Text, SourceSpan Span) : Expression(Span);

/// <summary>A variable as written, from its <c>$</c> on: <c>$rU</c>, <c>$(hdr(Via)[0]{s.len})</c>.</summary>
internal sealed record VariableExpression(byte[] Text, SourceSpan Span) : Expression(Span);

/// <summary>A select as written, after its <c>@</c>: <c>via[1].params["x"]</c>.</summary>
internal sealed record SelectExpression(byte[] Text, SourceSpan Span) : Expression(Span);

/// <summary>A function call; also <c>route(…)</c>, <c>strlen</c>, <c>strempty</c> and <c>selval</c>.</summary>
/// <param name="Span">The span of the name.</param>
internal sealed record CallExpression(string Name, IReadOnlyList<Expression> Arguments, SourceSpan Span)
    : Expression(Span);

internal sealed record AssignmentExpression(VariableExpression Target, Expression Value, SourceSpan Span)
    : Expression(Span);

internal enum UnaryOperator
{
    Not,
    Negate,
    Complement,
    Defined,
    ToInt,
    ToString,
}

internal sealed record UnaryExpression(UnaryOperator Operator, Expression Operand, SourceSpan Span) : Expression(Span);

internal enum BinaryOperator
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Equal,
    NotEqual,
    StringEqual,
    StringNotEqual,
    IntEqual,
    IntNotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Match,
}

/// <summary>The span is the operator's.</summary>
internal sealed record BinaryExpression(BinaryOperator Operator, Expression Left, Expression Right, SourceSpan Span)
    : Expression(Span);
