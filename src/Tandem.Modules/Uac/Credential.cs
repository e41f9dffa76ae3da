namespace Tandem.Modules.Uac;

/// <summary>What a challenge is answered with.</summary>
/// <param name="Realm">Empty for any.</param>
/// <param name="IsHashed">The secret is HA1, and not the password.</param>
internal readonly record struct Credential(Text Username, Text Realm, Text Secret, bool IsHashed = false)
{
    public bool Fits(Challenge challenge) => Realm.IsEmpty || Realm == challenge.Realm;
}
