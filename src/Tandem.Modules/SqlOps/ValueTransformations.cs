using Tandem.Modules.Pv;

namespace Tandem.Modules.SqlOps;

/// <summary>They print backslashes, as in Kamailio. In a query those become what its engine reads.</summary>
[Module("sqlops")]
internal static class ValueTransformations
{
    private static readonly Text Null = Text.From("NULL");
    private static readonly Text Zero = Text.From("0");
    private static readonly Text Empty = Text.From("''");

    /// <summary>As a value of SQL: <c>NULL</c>, a number, or text in quotes.</summary>
    [Transformation("sql.val")]
    [SafeInSql]
    public static Value OrNull(Run run, Value value) => Spell(run, value, Null);

    /// <summary>The same with <c>0</c> for null.</summary>
    [Transformation("sql.val.int")]
    [SafeInSql]
    public static Value OrZero(Run run, Value value) => Spell(run, value, Zero);

    /// <summary>The same with <c>''</c> for null.</summary>
    [Transformation("sql.val.str")]
    [SafeInSql]
    public static Value OrEmpty(Run run, Value value) => Spell(run, value, Empty);

    private static Text Spell(Run run, Value value, Text ofNull)
    {
        if (!value.IsText)
        {
            return value.IsNull ? ofNull : run.Arena.Spell(value.Number);
        }

        Text escaped = EscapeTransformations.EscapeCommon(run, value.Text).Text;
        return run.Arena.NewText().Append('\'').Append(escaped).Append('\'').Finish();
    }
}
