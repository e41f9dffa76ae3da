using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Proxy;

/// <summary>Makes an AVP of a statement's <c>$name</c> that is no variable, as Kamailio does.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class BareAttributes
{
    public BareAttributes(Scope scope) => scope.Settings.BindAttribute = written => Bind(written, scope);

    private static BareAttribute? Bind(Text written, Scope scope) =>
        AttributeReference.Parse(written, scope).TryGet(out AttributeReference attribute, out _)
        && !attribute.Name.Name.Contains('.')
            ? new BareAttribute(attribute)
            : null;

    /// <summary>Unlike one to <c>$avp</c>, an assignment replaces all the values of its class.</summary>
    private sealed class BareAttribute(AttributeReference attribute) : Variable
    {
        public override bool CanSet => attribute.Position is null && attribute.Name.Class < AvpClass.Domain;

        protected override Value Get(Machine machine) => attribute.ReadSole((Run)machine);

        public override bool Set(Machine machine, Value value)
        {
            VisibleAvps avps = ((Run)machine).Avps;
            avps.RemoveAll(attribute.Name.ForWriting);
            if (!value.IsNull)
            {
                avps.Push(attribute.Name, value);
            }

            return true;
        }
    }
}
