declare module "node-opcua-certificate-manager";
declare module "node-opcua-client";
