namespace Tandem.Modules.Pv;

/// <summary>One of the three separate lists of XAVPs that a message has.</summary>
internal sealed class XavpFamily(Func<AttributeSet, XavpList> pick)
{
    public static XavpFamily Xavp { get; } = new(attributes => attributes.Xavps);

    public static XavpFamily Xavi { get; } = new(attributes => attributes.Xavis);

    public static XavpFamily Xavu { get; } = new(attributes => attributes.Xavus) { IsUnique = true };

    /// <summary>Whether a name has one value, which an assignment replaces.</summary>
    public bool IsUnique { get; private init; }

    /// <summary>For a reader: null if the message has no attributes yet.</summary>
    public XavpList? Find(Run run) => run.AttributesIfAny is { } attributes ? pick(attributes) : null;

    public XavpList Open(Run run) => pick(run.Attributes);
}
