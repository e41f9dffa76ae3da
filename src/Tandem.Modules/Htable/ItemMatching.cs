using Tandem.Patterns;
using Tandem.Script.Operands;

namespace Tandem.Modules.Htable;

/// <summary>Counts, finds and removes items by their names or values. Each of these reads the whole table.</summary>
[Module("htable")]
internal sealed class ItemMatching(HtableModule htable)
{
    private const int KeptPatterns = 64;

    private readonly Tuple<Text, Pattern>?[] _patterns = new Tuple<Text, Pattern>?[KeptPatterns];

    private delegate bool Test(ReadOnlySpan<byte> text);

    /// <summary>
    /// Whether a key is the text (<c>eq</c>), is not (<c>ne</c>), starts with it (<c>sw</c>) or matches (<c>re</c>).
    /// </summary>
    [Function("sht_match_name")]
    [Function("sht_has_name")]
    public bool HasName(Run run, Text table, string op, Text text) => Has(run, table, op, text, OnName);

    /// <summary>As <c>sht_match_name()</c>, for the values that are texts.</summary>
    [Function("sht_match_str_value")]
    [Function("sht_has_str_value")]
    public bool HasValue(Run run, Text table, string op, Text text) => Has(run, table, op, text, OnValue);

    /// <summary>
    /// Removes the items whose keys match (<c>re</c>), or start with (<c>sw</c>), end with (<c>ew</c>) or hold
    /// (<c>in</c>) the text.
    /// </summary>
    [Function("sht_rm_name")]
    public bool RemoveNames(Run run, Text table, string op, Text text) => Remove(run, table, op, text, OnName);

    /// <summary>As <c>sht_rm_name()</c>, for the values that are texts.</summary>
    [Function("sht_rm_value")]
    public bool RemoveValues(Run run, Text table, string op, Text text) => Remove(run, table, op, text, OnValue);

    /// <summary>Removes the items whose keys match <c>table=&gt;pattern</c>.</summary>
    [Function("sht_rm_name_re")]
    public bool RemoveMatchingNames(Run run, ItemName pattern) => RemoveNames(run, pattern.Table, "re", pattern.Key);

    /// <summary>Removes the items whose texts match <c>table=&gt;pattern</c>.</summary>
    [Function("sht_rm_value_re")]
    public bool RemoveMatchingValues(Run run, ItemName pattern) => RemoveValues(run, pattern.Table, "re", pattern.Key);

    /// <summary>For <c>$shtcn</c> and <c>$shtcv</c>, whose expression may start with an operator.</summary>
    public int Count(Run run, HashTable table, Text expression, bool isOfValues)
    {
        if (expression.Span.SequenceEqual("**"u8))
        {
            return table.Count(static _ => true);
        }

        if (isOfValues && expression.Span is [(byte)'e', (byte)'q', _, ..])
        {
            bool isNumber = Value.TryParseDecimal(expression.Span[2..], out long number);
            return isNumber ? table.Count(item => item.Value.IsNumber && item.Value.Number == number) : 0;
        }

        string? op = expression.Span switch
        {
            [(byte)'~', (byte)'~', _, ..] => "re",
            [(byte)'%', (byte)'~', _, ..] => "sw",
            [(byte)'~', (byte)'%', _, ..] => "ew",
            [(byte)'=', (byte)'=', _, ..] => "eq",
            _ => null,
        };
        return Compile(run, op ?? "re", op is null ? expression : expression[2..]) is { } test
            ? table.Count(isOfValues ? OnValue(test) : OnName(test))
            : 0;
    }

    private static Func<Item, bool> OnName(Test test) => item => test(item.Key.Span);

    private static Func<Item, bool> OnValue(Test test) => item => item.Value.IsText && test(item.Value.Text.Span);

    private static bool IsOneOf(Run run, string op, params ReadOnlySpan<string> known)
    {
        if (!known.Contains(op))
        {
            run.Error($"the operator is one of {string.Join(", ", known)}, not `{op}`");
            return false;
        }

        return true;
    }

    private bool Has(Run run, Text name, string op, Text text, Func<Test, Func<Item, bool>> apply) =>
        IsOneOf(run, op, "eq", "ne", "re", "sw")
        && htable.Require(run, name) is { } table
        && Compile(run, op, text) is { } test
        && (op == "eq" && apply == OnName ? table.Find(text) is not null : table.Count(apply(test)) > 0);

    private bool Remove(Run run, Text name, string op, Text text, Func<Test, Func<Item, bool>> apply)
    {
        if (!IsOneOf(run, op, "re", "sw", "ew", "in")
            || htable.Require(run, name) is not { } table
            || Compile(run, op, text) is not { } test)
        {
            return false;
        }

        table.Items.RemoveAll(apply(test));
        return true;
    }

    private Test? Compile(Run run, string op, Text text) => op switch
    {
        "eq" => subject => subject.SequenceEqual(text.Span),
        "ne" => subject => !subject.SequenceEqual(text.Span),
        "sw" => subject => subject.StartsWith(text.Span),
        "ew" => subject => subject.EndsWith(text.Span),
        "in" => subject => subject.IndexOf(text.Span) >= 0,
        _ => FindPattern(run, text) is { } pattern ? pattern.IsMatch : null,
    };

    // A pattern may hold variables, so it is only known at the call. Workers may race; either result serves.
    private Pattern? FindPattern(Run run, Text text)
    {
        ref Tuple<Text, Pattern>? kept = ref _patterns[(uint)text.GetHashCode() % KeptPatterns];
        if (kept is { } known && known.Item1 == text)
        {
            return known.Item2;
        }

        if (!CaselessPattern.Compile(text).TryGet(out CaselessPattern compiled, out Refusal? refusal))
        {
            run.Error(refusal.Message);
            return null;
        }

        kept = Tuple.Create(text.Keep(), compiled.Pattern);
        return compiled.Pattern;
    }
}
